from typing import ClassVar, Self

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from portal.db import TenantManager, append_only


class AuditEntry(models.Model):
    """One action. The organisation concerned can read it, and so can the platform."""

    at = models.DateTimeField(db_index=True)
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=255)
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    # Text, so that the entry reads the same after an account changes. Empty: the portal itself.
    user = models.CharField(max_length=254, blank=True)
    acting_for = models.CharField(max_length=200, blank=True)
    organisation = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
    )
    # Until then only the organisation itself sees the entry: even that it bid is its own secret.
    private_until = models.DateTimeField(null=True)

    objects: ClassVar[TenantManager[Self]] = TenantManager()

    class Meta:
        indexes = [models.Index(fields=["organisation", "at"])]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"
