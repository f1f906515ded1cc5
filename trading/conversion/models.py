from datetime import datetime, timedelta
from typing import Any, ClassVar, Self

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.contracts.models import Deal
from auctions.gas.models import Runtime
from auctions.lifecycle.models import Auction
from auctions.limits.models import BothSidesManager
from participants.organisations.models import Organisation
from trading.secondary import models as secondary


class Kind(models.TextChoices):
    """The values are those of `terms.Transaction`."""

    CONVERSION = "conversion", _("Conversion")
    UPGRADE = "upgrade", _("Upgrade")


class Status(models.TextChoices):
    """From `WAITING` on, those of any approval."""

    SEALED = "sealed", _("Sealed until the auction closes")
    LAPSED = "lapsed", _("Lapsed: nothing won")
    WAITING = "waiting", _("Awaiting approval")
    APPROVED = "approved", _("Approved")
    REJECTED = "rejected", _("Rejected")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    EXPIRED = "expired", _("Expired")


OPEN = (Status.SEALED, Status.WAITING)
STANDING = (*OPEN, Status.APPROVED)


class ChangeRequest(secondary.Approvable):
    """Asks that capacity newly won replace capacity under an earlier contract.

    The block is the earlier capacity, for the new one's period, so its operators decide. One made
    during bidding betrays a bid: they become parties at closure, and the platform never does.
    """

    code = models.CharField(max_length=60, unique=True)
    kind = models.CharField(max_length=10, choices=Kind)
    status = models.CharField(max_length=10, choices=Status)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    reference = models.CharField(max_length=60, db_index=True)  # the auction, or a booking
    auction = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="+")
    is_ex_ante = models.BooleanField()
    asked = models.PositiveBigIntegerField()  # `quantity` is cut to what was won
    contract = models.CharField(max_length=60)
    # None: the contract was made outside the portal, and only its operator can check it.
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="+")
    balancing_groups = ArrayField(models.CharField(max_length=35), default=list)

    objects: ClassVar[BothSidesManager[Self]] = BothSidesManager()

    class Meta:
        indexes = [
            GinIndex(fields=["parties"], name="change_request_parties"),
            models.Index(fields=["status", "start"], name="change_request_deadlines"),
        ]

    def get_absolute_url(self) -> str:
        return reverse("change-request", args=[self.code])

    @property
    def number(self) -> str:
        return self.code

    @property
    def quality(self) -> str:
        return super().quality if self.deal_id else str(_("As in the contract"))

    @property
    def summary(self) -> str:
        parts = self.get_kind_display(), self.units(self.quantity), self.point, self.period_label
        return " · ".join(map(str, parts))

    @property
    def tone(self) -> str:
        return "info" if self.status == Status.SEALED else super().tone


def _products(label: Any) -> "ArrayField[list[str], list[str]]":
    product = models.CharField(max_length=12, choices=Runtime)
    return ArrayField(product, verbose_name=label, default=list, blank=True)


class ChangePolicy(models.Model):
    """What a TSO authorises, by the product of the auction (Art. 24.i, 25.i). This is public."""

    operator = models.OneToOneField(
        Organisation, models.PROTECT, primary_key=True, related_name="+"
    )
    conversion_ex_ante = _products(_("Conversion, requested during bidding"))
    conversion_ex_post = _products(_("Conversion, requested after the auction"))
    notification_hours = models.PositiveSmallIntegerField(
        _("Hours after the auction in which conversion can be requested"),
        default=72,
        validators=[MinValueValidator(1), MaxValueValidator(24 * 90)],
    )
    upgrade = _products(_("Upgrade, requested during bidding"))

    def __str__(self) -> str:
        return str(self.operator)

    def allows(self, kind: str, auction: Auction) -> bool:
        """At the auction's present stage."""
        if kind == Kind.UPGRADE:
            products = [] if auction.is_closed else self.upgrade
        else:
            products = self.conversion_ex_post if auction.is_closed else self.conversion_ex_ante
        return auction.gas.runtime in products

    def deadline(self, auction: Auction) -> datetime:
        """For an ex-post conversion request (Art. 24.iii)."""
        notified_by = auction.closes_at + timedelta(hours=self.notification_hours)
        return min(notified_by, auction.period_start)


PRODUCT_LISTS = ("conversion_ex_ante", "conversion_ex_post", "upgrade")
SETTINGS = (*PRODUCT_LISTS, "notification_hours")
