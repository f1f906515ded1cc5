"""What a gas operator lets each network user bid. Articles are of the RBP Operational Rules."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_scopes import ScopedManager, get_scope

from auctions.network import places
from participants.organisations.models import Organisation
from portal import formats
from portal.db import PartiesModel, amount_field, append_only

M = TypeVar("M", bound=models.Model)

if TYPE_CHECKING:
    from django.db.models import Manager as _ByEitherSide
else:
    _ByEitherSide = type(ScopedManager(owner="parties__has"))


class BothSidesManager(_ByEitherSide[M]):
    """Rows for the network user and its operator. The platform's scope does not reach them."""

    def get_queryset(self) -> models.QuerySet[M]:
        scope = get_scope()
        if scope.get("_enabled", True) and scope.get("owner") == []:  # nobody is acting
            return models.QuerySet(self.model, using=self._db).none()
        return super().get_queryset()


class Product(models.TextChoices):
    """What an operator sets a lock multiplier for (Art. 8.2.2.ii)."""

    YEARLY = "yearly", _("Yearly")
    QUARTERLY = "quarterly", _("Quarterly")
    MONTHLY = "monthly", _("Monthly")
    DAILY = "daily", _("Daily")
    WITHIN_DAY = "within_day", _("Within-day")
    FREE = "free", _("Free duration")
    INCREMENTAL = "incremental", _("Incremental capacity")


class FinancialLimit(PartiesModel):
    """What one operator grants one network user in one currency (Art. 8.2.2.iv)."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)
    amount = amount_field()
    set_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "operator", "currency"], name="one_financial_limit"
            ),
            models.CheckConstraint(condition=Q(amount__gte=0), name="limit_not_negative"),
        ]

    def __str__(self) -> str:
        names = {"user": self.organisation, "operator": self.operator, "currency": self.currency}
        return _("%(user)s at %(operator)s (%(currency)s)") % names

    def get_absolute_url(self) -> str:
        return reverse("limit", args=[self.pk])


class _OfBothSides(models.Model):
    """It betrays an open bid, so only the two sides see it (Art. 8.2.2.iv)."""

    parties = ArrayField(models.BigIntegerField())
    limit = models.ForeignKey(FinancialLimit, models.PROTECT, related_name="+", db_index=False)

    objects: ClassVar[BothSidesManager[Self]] = BothSidesManager()

    class Meta:
        abstract = True

    @property
    def currency(self) -> str:
        return self.limit.currency


class Lock(_OfBothSides):
    """What one auction or booking holds of a limit now. The row goes when nothing is left."""

    class Status(models.TextChoices):
        BIDDING = "bidding", _("Auction under way")
        WON = "won", _("Won, awaiting release")

    reference = models.CharField(max_length=60, db_index=True)
    amount = amount_field()
    status = models.CharField(max_length=10, choices=Status, default=Status.BIDDING)
    changed_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["limit", "reference"], name="one_lock_per_reference"),
            models.CheckConstraint(condition=Q(amount__gt=0), name="lock_holds_something"),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def tone(self) -> str:
        return "warning" if self.status == self.Status.WON else "info"


class Step(_OfBothSides):
    """One line of a limit's trail. A limit's steps are written under one lock, in id order."""

    class Kind(models.TextChoices):
        GRANTED = "granted", _("Limit set")
        LOCKED = "locked", _("Locked")
        LOWERED = "lowered", _("Lock lowered")
        WON = "won", _("Kept for capacity won")
        LAPSED = "lapsed", _("Released: nothing won")
        CANCELLED = "cancelled", _("Released: cancelled")
        RELEASED = "released", _("Released by the operator")

    kind = models.CharField(max_length=10, choices=Kind)
    reference = models.CharField(max_length=60, blank=True)
    change = amount_field()  # of the limit when it is set, and otherwise of the lock
    granted = amount_field()  # afterwards, as is `locked`
    locked = amount_field()
    at = models.DateTimeField()
    by = models.ForeignKey(  # the operator's person, if one acted
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )

    class Meta:
        indexes = [models.Index(fields=["limit", "id"], name="limit_trail")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.reference}"


class Multiplier(models.Model):
    """A product's lock multiplier from an instant on. It is 1 until the operator sets one."""

    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    product = models.CharField(max_length=12, choices=Product)
    value = models.DecimalField(max_digits=8, decimal_places=4)
    set_at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.product} × {self.value}"


class _AtPlace:
    place_key: Any

    @cached_property
    def place(self) -> Any:
        return places.by_key(self.place_key)


class CapacityLimit(_AtPlace, models.Model):
    """The most that a network user may bid for in one auction (Art. 8.2.3).

    One for everybody concerns every user, so it has no tenant: `queries.capacity_limits` picks.
    """

    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    place_key = models.CharField(max_length=40, db_index=True)
    auction_code = models.CharField(max_length=60, blank=True)  # empty: each auction at the place
    organisation = models.ForeignKey(  # empty: each network user
        Organisation, models.PROTECT, null=True, related_name="+"
    )
    quantity = models.PositiveBigIntegerField()  # in the auction's unit
    set_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["operator", "place_key", "auction_code", "organisation"],
                name="one_capacity_limit",
                nulls_distinct=False,
            )
        ]

    def __str__(self) -> str:
        return f"{self.auction_code or self.place}: {formats.number(self.quantity)}"


class UnbundledLimit(_AtPlace, models.Model):
    """The most that an operator sells unbundled for a gas year (Art. 13.xxvi, CAM NC 19(5))."""

    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    place_key = models.CharField(max_length=40)
    gas_year = models.PositiveSmallIntegerField()  # the year in which it starts
    quantity = models.PositiveBigIntegerField()  # in the auction's unit
    set_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["operator", "place_key", "gas_year"], name="one_unbundled_limit"
            )
        ]

    def __str__(self) -> str:
        return f"{self.place}, {self.year_label}: {formats.number(self.quantity)}"

    @property
    def year_label(self) -> str:
        return f"{self.gas_year}/{(self.gas_year + 1) % 100:02}"
