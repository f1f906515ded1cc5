import re

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from stdnum import lei

from portal.codes import validate_eic
from portal.db import TenantModel
from trading.orderbook.models import Venue


class Subscription(TenantModel):
    """A member's data reporting agreement (RBP Art. 3.10, 12.xvii). An ended one is kept."""

    wording = models.TextField()  # as its administrator accepted it
    started_at = models.DateTimeField()
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation"], condition=Q(ended_at=None), name="one_remit_subscription"
            )
        ]

    def __str__(self) -> str:
        return str(self.organisation)


def scheme_of(code: str) -> str | None:
    """Table 1's element for a marketplace's code."""
    if re.fullmatch(r"[A-Z0-9]{4}", code):
        return "mic"
    if re.fullmatch(r"[A-Z0-9_]{9}\.[A-Z]{2}", code):
        return "ace"
    return "lei" if re.fullmatch(r"[A-Z0-9]{20}", code) and lei.is_valid(code) else None


class Marketplace(models.Model):
    """What Table 1 asks of an order book, and trading does not need. This is public."""

    venue = models.OneToOneField(Venue, models.PROTECT, primary_key=True, related_name="+")
    code = models.CharField(
        _("Marketplace code"), max_length=20, help_text=_("Its MIC, LEI or ACER code.")
    )
    delivery_zone = models.CharField(
        _("Delivery zone"),
        max_length=16,
        validators=[validate_eic],
        help_text=_("The EIC of the zone in which its products are delivered."),
    )

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        faults = {}
        if self.code and scheme_of(self.code) is None:
            faults["code"] = _(
                "Give a MIC of four characters, an ACER code, or an LEI whose check digits match."
            )
        if self.delivery_zone and not re.match(r"\d\d[YZW]", self.delivery_zone):
            faults["delivery_zone"] = _("A zone's or a point's EIC has two digits, then Y, Z or W.")
        if faults:
            raise ValidationError(faults)
