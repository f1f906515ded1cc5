from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.db import TenantModel


class PaymentMethod(models.TextChoices):
    COLLECTION = "collection", _("Collection from the business account")
    TRANSFER = "transfer", _("Bank transfer")


class MethodRequest(TenantModel):
    """A change of the way a member pays (CH-IT Art. 44.6). With none agreed, it is collection."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting for consent")
        APPROVED = "approved", _("Agreed")
        REFUSED = "refused", _("Refused")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    method = models.CharField(max_length=20, choices=PaymentMethod)
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    start_date = models.DateField()  # it applies to invoices dated from this day
    requested_at = models.DateTimeField()
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation"], condition=Q(status="pending"), name="one_method_request"
            )
        ]

    def __str__(self) -> str:
        return self.get_method_display()

    def get_absolute_url(self) -> str:
        return reverse("payment-methods")
