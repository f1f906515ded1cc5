from typing import ClassVar, Self

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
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


class Seal(models.Model):
    """A link of the hash chain. Only its number, time and digest are ever shown."""

    number = models.BigIntegerField(primary_key=True)
    sealed_at = models.DateTimeField()
    entry_ids = ArrayField(models.BigIntegerField())
    entry_hashes = models.BinaryField()  # SHA-256 of each entry, in the same order
    # Without it, anybody could test a digest for "nothing happened but what I can see".
    salt = models.CharField(max_length=32)
    digest = models.CharField(max_length=64, db_index=True)
    # Of the digest. Without it, whoever can write to the database could rebuild the chain.
    signature = models.CharField(max_length=105)
    # Where the next seal looks: above `last_id`, and in the `gaps` below it, which are ranges of
    # ids that the transactions in `writers` may yet commit.
    last_id = models.BigIntegerField()
    gaps = models.JSONField()
    writers = ArrayField(models.TextField())

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Seal {self.number}"
