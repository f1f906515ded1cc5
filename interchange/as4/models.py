from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from interchange.as4 import keys
from interchange.exchange.models import Message
from interchange.outbound import guard
from interchange.outbound.models import Parcel
from participants.access.models import ApiToken
from portal.db import SealedModel, append_only

ID_LENGTH = 255


class Partner(SealedModel):
    """A member's gateway. It acts through an API token whose secret nobody is told.

    So it loses its rights just as a token does: by expiry, revocation, or its user's removal.
    """

    url = models.CharField(max_length=guard.MAX_URL)
    certificates = models.TextField()  # any of them may sign, and the first valid one decrypts
    token = models.ForeignKey(ApiToken, models.SET_NULL, null=True, related_name="+")
    service = models.CharField(max_length=60)
    partner_role = models.CharField(max_length=60)
    portal_role = models.CharField(max_length=60)
    agreement = models.CharField(max_length=255)
    refused_at = models.DateTimeField(null=True)  # the last message in its name that was refused
    refusal = models.CharField(max_length=500, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organisation"], name="one_as4_partner")]

    @property
    def certificate_facts(self) -> list[keys.Facts]:
        return [keys.facts(each) for each in keys.from_pem(self.certificates)]


class Reception(SealedModel):
    """A message that got a receipt, kept as it came: its signature proves who sent it."""

    as4_id = models.CharField(max_length=ID_LENGTH)
    digest = models.CharField(max_length=64)  # of the payload
    content_type = models.TextField()
    package = models.BinaryField()
    receipt = models.BinaryField()
    message = models.ForeignKey(Message, models.PROTECT, null=True, related_name="+")
    document_type = models.CharField(max_length=60, blank=True)  # empty: a test
    received_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "as4_id"], name="one_as4_reception")
        ]
        triggers = [append_only()]

    @property
    def subject(self) -> str:
        return str(self.message or self.document_type or _("Test"))


class Transmission(Parcel):
    """An outgoing message, the acknowledgement of an incoming one, or with neither a test."""

    target = models.ForeignKey(Partner, models.PROTECT, related_name="+")
    message = models.ForeignKey(Message, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=255)
    as4_id = models.CharField(max_length=ID_LENGTH, unique=True)
    overrides = models.JSONField(default=dict)  # of the header: an answer mirrors the question's
    # A retry sends the same bytes, since a gateway may answer it with its first receipt.
    packed_for = models.CharField(max_length=64, blank=True)
    content_type = models.TextField(blank=True)
    package = models.BinaryField(default=b"")
    digests = models.JSONField(default=list)
    receipt = models.BinaryField(default=b"")

    def get_absolute_url(self) -> str:
        return reverse("as4-transmission", args=[self.pk])
