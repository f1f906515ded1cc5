"""Gas capacity that changes hands between network users (RBP Art. 15 and 22)."""

from decimal import Decimal
from functools import cached_property

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.contracts.models import Deal
from auctions.contracts.portfolio import Stock, Stocks
from auctions.contracts.terms import Grade
from auctions.gas.models import tariff_field
from auctions.lifecycle.models import gas_period_label
from auctions.mechanisms.tariffs import fee
from auctions.points.models import Point
from auctions.rights.timeline import Run
from participants.organisations.models import Organisation
from portal import formats
from portal.db import PartiesModel, TenantModel, append_only


class Block(models.Model):
    """One quantity of one grade at a point, throughout a period."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    grade = models.CharField(max_length=140)  # a `Grade.key`, so that a bundle moves as one
    start = models.DateTimeField()
    end = models.DateTimeField()
    quantity = models.PositiveBigIntegerField()
    created_at = models.DateTimeField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.number

    @property
    def number(self) -> str:
        raise NotImplementedError

    @property
    def place_key(self) -> str:
        return self.point.place_key

    @property
    def run(self) -> Run:
        return Run(self.start, self.end, self.quantity)

    @property
    def kind_of_capacity(self) -> Grade:
        return Grade.of(self.grade)

    @property
    def operator_ids(self) -> list[int]:
        return list(self.kind_of_capacity.operator_ids)

    @property
    def unit(self) -> str:
        return self.kind_of_capacity.unit

    @property
    def quality(self) -> str:
        return Stock(self.point, self.kind_of_capacity, []).quality

    @cached_property
    def operators(self) -> list[Organisation]:
        return Stocks()[self.place_key, self.grade].operators

    @property
    def period_label(self) -> str:
        return gas_period_label(self.start, self.end)

    def units(self, quantity: int) -> str:
        return f"{formats.number(quantity)} {self.unit}"

    @property
    def summary(self) -> str:
        return f"{self.units(self.quantity)} · {self.point} · {self.quality} · {self.period_label}"


class Status(models.TextChoices):
    OFFERED = "offered", _("Offered")
    WAITING = "waiting", _("Awaiting approval")
    APPROVED = "approved", _("Approved")
    REJECTED = "rejected", _("Rejected")
    DECLINED = "declined", _("Declined")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    EXPIRED = "expired", _("Expired")


TONES = {"offered": "info", "waiting": "warning", "approved": "success", "rejected": "error"}


class Approvable(Block, PartiesModel):
    """What each of its operators must approve before its period starts."""

    status = models.CharField(max_length=10, choices=Status)
    approved_by = ArrayField(models.BigIntegerField(), default=list)  # operators' ids
    reason = models.TextField(blank=True)  # of a rejection
    decided_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        raise NotImplementedError

    @property
    def tone(self) -> str:
        return TONES.get(self.status, "")

    @property
    def undecided_ids(self) -> list[int]:
        waiting = self.operator_ids if self.status == Status.WAITING else []
        return [pk for pk in waiting if pk not in self.approved_by]


class Kind(models.TextChoices):
    USE = "use", _("Transfer of use")
    ASSIGNMENT = "assignment", _("Assignment")
    SUBLET = "sublet", _("Sublet")


class Side(models.TextChoices):
    SELL = "sell", _("Sell")
    BUY = "buy", _("Buy")


WITH_PROPERTIES = (Point.Kind.STORAGE, Point.Kind.LNG)


class Transfer(Approvable):
    """An offer, and the trade that it becomes. Its operators are parties once it is accepted."""

    is_anonymous = models.BooleanField()
    side = models.CharField(max_length=4, choices=Side)  # of the company that made the offer
    kind = models.CharField(max_length=10, choices=Kind)
    seller = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    buyer = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    seller_groups = ArrayField(models.CharField(max_length=35), default=list)
    buyer_groups = ArrayField(models.CharField(max_length=35), default=list)
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="+")
    price = tariff_field()  # for one unit through the whole period
    fee_limit = tariff_field()  # the most in contract fees that a buy offer takes over, likewise
    currency = models.CharField(max_length=3, blank=True)
    properties = models.JSONField(default=list)  # each a `name` and a `value` (Art. 15.viii.k)
    valid_until = models.DateTimeField()
    accepted_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~Q(seller=F("buyer")), name="transfer_has_two_sides")
        ]
        indexes = [
            GinIndex(fields=["parties"], name="transfer_parties"),
            models.Index(fields=["status", "valid_until"], name="transfer_deadlines"),
        ]

    def get_absolute_url(self) -> str:
        return reverse("transfer", args=[self.pk])

    @property
    def number(self) -> str:
        return f"{'AT' if self.is_anonymous else 'BT'}-{self.pk:07}"

    @property
    def offerer_id(self) -> int | None:
        return self.seller_id if self.side == Side.SELL else self.buyer_id

    @property
    def traders(self) -> list[Organisation]:
        return [each for each in (self.seller, self.buyer) if each]

    @property
    def amount(self) -> Decimal | None:
        return None if self.price is None else fee(self.price, self.quantity)

    @property
    def nominated_by(self) -> str:
        return "seller" if self.kind == Kind.SUBLET else "buyer"

    @property
    def paid_by(self) -> str:
        """Who owes the operators the contract's fees."""
        return "buyer" if self.kind == Kind.ASSIGNMENT else "seller"


class Promise(TenantModel):
    """Capacity that is still held, but spoken for. The rows are signed, and add up."""

    source = models.CharField(max_length=60, db_index=True)
    place_key = models.CharField(max_length=40)
    grade = models.CharField(max_length=140)
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="+")  # if that goes too
    start = models.DateTimeField()
    end = models.DateTimeField()
    quantity = models.BigIntegerField()
    lapses_at = models.DateTimeField(null=True)


class ContractShare(TenantModel):
    """A signed change in who answers for a contract, since a contract itself never changes."""

    source = models.CharField(max_length=60, db_index=True)
    deal = models.ForeignKey(Deal, models.PROTECT, related_name="+")
    start = models.DateTimeField()
    end = models.DateTimeField()
    quantity = models.BigIntegerField()

    class Meta:
        triggers = [append_only()]


def every_kind() -> list[str]:
    return list(Kind.values)


class Policy(models.Model):
    """What an operator permits on the secondary market (Art. 15.ii). This is public."""

    operator = models.OneToOneField(
        Organisation, models.PROTECT, primary_key=True, related_name="+"
    )
    kinds = ArrayField(models.CharField(max_length=10, choices=Kind), default=every_kind)
    approves_automatically = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.operator)
