from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    CLOCK = "clock", _("Clock")
    QUEUE = "queue", _("Queue")


class Heartbeat(models.Model):
    """When a process last went round its loop."""

    role = models.CharField(max_length=10, choices=Role)
    name = models.CharField(max_length=100)  # host and process id
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["role", "name"], name="one_heartbeat")]

    def __str__(self) -> str:
        return f"{self.role} {self.name}"
