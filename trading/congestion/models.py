"""Congestion management: surrenders (RBP Art. 16) and buy-back auctions (Art. 17)."""

from decimal import Decimal

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.contracts.models import Deal
from auctions.lifecycle.models import Auction
from auctions.mechanisms.gas_calendar.days import day_period, gas_day
from auctions.rights.timeline import Run
from participants.organisations.models import Organisation
from portal.db import PartiesModel, SealedModel, amount_field, append_only, exact_field
from trading.secondary.models import Approvable, Block


class Surrender(Approvable):
    """The company keeps the capacity, and pays for it, until an auction sells it again."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    deal = models.ForeignKey(Deal, models.PROTECT, related_name="+")
    balancing_groups = ArrayField(models.CharField(max_length=35), default=list)

    class Meta:
        indexes = [GinIndex(fields=["parties"], name="surrender_parties")]

    def get_absolute_url(self) -> str:
        return reverse("surrender", args=[self.pk])

    @property
    def number(self) -> str:
        return f"SU-{self.pk:07}"

    @property
    def product(self) -> str:
        return self.deal.statements[0].product


class Reoffer(models.Model):
    """A surrender's part in a later auction's offer. Read it through its surrender."""

    surrender = models.ForeignKey(Surrender, models.PROTECT, related_name="reoffers")
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+")
    offered = models.PositiveBigIntegerField()
    sold = models.PositiveBigIntegerField(null=True)  # None until the auction has ended

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["auction", "surrender"], name="one_reoffer")]

    def __str__(self) -> str:
        return f"{self.surrender} in {self.auction}"

    @property
    def taken(self) -> Run:
        """What no other auction can offer."""
        units = self.offered if self.sold is None else self.sold
        return Run(self.auction.period_start, self.auction.period_end, units)


class BuyBack(Block):
    """Public, but for who is invited. `quantity` is what the operator wants back."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        OPEN = "open", _("Open")
        CLOSED = "closed", _("Closed")
        CANCELLED = "cancelled", _("Cancelled")

    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    invited = ArrayField(models.BigIntegerField(), default=list)  # none: every holder
    reserve_price = exact_field()  # for one unit through the whole period
    maximum_price = exact_field()
    currency = models.CharField(max_length=3)
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status, db_index=True)
    reason = models.TextField(blank=True)  # of a cancellation
    # The aggregated result (Art. 17.xvii)
    offered = models.PositiveBigIntegerField(null=True)
    bought = models.PositiveBigIntegerField(null=True)
    bidders = models.PositiveIntegerField(null=True)
    highest_price = exact_field(null=True)
    amount = amount_field(null=True)

    def get_absolute_url(self) -> str:
        return reverse("buy-back", args=[self.pk])

    @property
    def number(self) -> str:
        return f"BB-{self.pk:07}"

    @property
    def has_ended(self) -> bool:
        return self.status in (self.Status.CLOSED, self.Status.CANCELLED)

    @property
    def product(self) -> str:
        is_whole = (self.start, self.end) == day_period(gas_day(self.start))
        return str(_("Daily") if is_whole else _("Within-day"))

    @property
    def highest_premium(self) -> Decimal:
        return self.maximum_price - self.reserve_price


class BuyBackBid(SealedModel):
    """One version of a company's bid. The last stands, and a quantity of zero withdraws it."""

    buy_back = models.ForeignKey(BuyBack, models.PROTECT, related_name="+")
    quantity = models.PositiveBigIntegerField()
    premium = exact_field()
    placed_at = models.DateTimeField()
    placed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        triggers = [append_only()]


class Award(PartiesModel):
    """How a bid ended, for its company and the operator."""

    buy_back = models.ForeignKey(BuyBack, models.PROTECT, related_name="+")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    offered = models.PositiveBigIntegerField()
    sold = models.PositiveBigIntegerField()
    price = exact_field()  # the reserve price and the bid's premium
    amount = amount_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["buy_back", "organisation"], name="one_buy_back_award")
        ]
        triggers = [append_only()]
