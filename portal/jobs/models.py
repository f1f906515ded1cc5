from django.db import models

from portal.db import append_only


class Event(models.Model):
    """An entry in the outbox: how a lower layer tells a higher one what happened."""

    name = models.CharField(max_length=60)
    payload = models.JSONField()
    created_at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.name
