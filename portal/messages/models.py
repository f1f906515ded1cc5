from django.db import models
from django.urls import reverse

from portal.db import append_only


class MarketMessage(models.Model):
    key = models.CharField(max_length=200, unique=True)
    title = models.CharField(max_length=255)
    body = models.TextField()
    link = models.CharField(max_length=255, blank=True)
    published_at = models.DateTimeField(db_index=True)

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("market-message", args=[self.pk])
