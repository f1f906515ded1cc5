from django.db import models
from django.urls import reverse

from portal.db import TenantModel
from portal.documents.models import Document
from portal.notices.topics import Topic

__all__ = ["Notice", "Topic"]


class Notice(TenantModel):
    key = models.CharField(max_length=200)
    topic = models.CharField(max_length=20, choices=Topic)
    subject = models.CharField(max_length=255)
    body = models.TextField()
    link = models.CharField(max_length=255, blank=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()
    mailed_at = models.DateTimeField(null=True)
    read_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "key"], name="one_notice_per_key")
        ]
        indexes = [models.Index(fields=["organisation", "created_at"])]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("notice", args=[self.pk])
