from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.guarantees import ratings
from participants.organisations.models import country_choices
from portal import periods
from portal.db import TenantModel, amount_field, append_only
from portal.documents.models import Document
from portal.money import ZERO

VALID_AFTER_MONTH = timedelta(days=30)  # CH-IT Art. 20.1


def _rating(field: str) -> "models.CharField[str, str]":
    choices = [(grade, grade) for grade in ratings.SCALES[field]]
    return models.CharField(ratings.AGENCIES[field], max_length=4, choices=choices, blank=True)


class Guarantee(TenantModel):
    """A bank guarantee. A renewal, an amendment or a substitute is a new row that replaces it."""

    class Status(models.TextChoices):
        SUBMITTED = "submitted", _("Submitted")
        ACCEPTED = "accepted", _("Accepted")
        REFUSED = "refused", _("Refused")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        REPLACED = "replaced", _("Replaced")
        RELEASED = "released", _("Released")
        EXPIRED = "expired", _("Expired")

    class Form(models.TextChoices):
        PAPER = "paper", _("On paper, signed by hand")
        QES = "qes", _("With a qualified electronic signature")
        SWIFT = "swift", _("By SWIFT")

    number = models.CharField(_("Guarantee number"), max_length=60)
    amount = amount_field(verbose_name=_("Maximum amount (EUR)"))
    valid_until = models.DateField(_("Valid until"))
    form = models.CharField(_("Issued"), max_length=10, choices=Form)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    signatures = models.JSONField(default=list)  # the electronic ones, as validated at submission
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="successors")

    bank_name = models.CharField(_("Bank"), max_length=200)
    bank_address = models.CharField(_("Bank’s address"), max_length=300)
    bank_country = models.CharField(_("Established in"), max_length=2, choices=country_choices)
    bank_bic = models.CharField(_("BIC"), max_length=11)
    sp_rating = _rating("sp_rating")
    fitch_rating = _rating("fitch_rating")
    moodys_rating = _rating("moodys_rating")
    group_name = models.CharField(_("Financial group"), max_length=200, blank=True)  # if rated
    parent_guarantee = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")

    status = models.CharField(max_length=20, choices=Status, default=Status.SUBMITTED)
    submitted_at = models.DateTimeField()
    received_at = models.DateTimeField(null=True)  # on paper: when the original arrived
    decision_due_at = models.DateTimeField()
    counts_from_at = models.DateTimeField(null=True)  # for gates that close from then on
    accepted_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)  # of a refusal
    renewal_due_at = models.DateTimeField()
    substitute_due_at = models.DateTimeField(null=True)  # after a downgrade
    cash_due_at = models.DateTimeField(null=True)  # the platform requires cash instead
    drawn = amount_field(default=ZERO)
    released = amount_field(default=ZERO)

    currency = "EUR"  # Art. 17.5

    replaces_id: int | None
    reductions: "models.Manager[Reduction]"
    get_status_display: Callable[[], str]

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(amount__gte=F("drawn") + F("released")), name="guarantee_not_overdrawn"
            ),
            models.UniqueConstraint(
                fields=["replaces"], condition=Q(status="submitted"), name="one_waiting_successor"
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("guarantee", args=[self.pk])

    @property
    def tone(self) -> str:
        if self.status == self.Status.ACCEPTED:
            return "success"
        return {"submitted": "warning", "refused": "error", "expired": "error"}.get(self.status, "")

    @property
    def available(self) -> Decimal:
        return self.amount - self.drawn - self.released

    @property
    def last_covered_date(self) -> date:
        """The last day of delivery that it can secure (Art. 20.1)."""
        return periods.month_of(self.valid_until - VALID_AFTER_MONTH + periods.DAY) - periods.DAY

    @property
    def rating_label(self) -> str:
        held = ((agency, getattr(self, field)) for field, agency in ratings.AGENCIES.items())
        return ", ".join(f"{grade} ({agency})" for agency, grade in held if grade)

    def meets(self, floor: int) -> bool:
        """One agency's rating is enough (Art. 19.1(h))."""
        scales = ratings.SCALES.items()
        return any(getattr(self, field) in scale[: floor + 1] for field, scale in scales)

    def amends(self, other: "Guarantee") -> bool:
        """Whether both are versions of one instrument."""
        same_bank = self.bank_bic[:8] == other.bank_bic[:8]
        return same_bank and self.number.casefold() == other.number.casefold()


class Reduction(TenantModel):
    """A sum drawn from a guarantee, or released from it."""

    guarantee = models.ForeignKey(Guarantee, models.PROTECT, related_name="reductions")
    amount = amount_field()
    is_call = models.BooleanField()
    at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]


class CashRequirement(TenantModel):
    """After a recurring payment incident, only cash is accepted (CH-IT Art. 46.2)."""

    imposed_at = models.DateTimeField()
    due_at = models.DateTimeField()
    lifted_at = models.DateTimeField(null=True)


class PlatformBank(models.Model):
    """The beneficiary's bank, which each guarantee names (Art. 19.2(d)). The latest counts."""

    name = models.CharField(_("Bank"), max_length=200)
    address = models.CharField(_("Address"), max_length=300)
    bic = models.CharField(_("BIC"), max_length=11)

    class Meta:
        triggers = [append_only()]


class LoweredFloor(models.Model):
    """A lower rating floor for a limited time (Art. 19.1(h)). The latest counts."""

    rating = models.CharField(max_length=4, choices=[(r, r) for r in ratings.LOWER_FLOORS])
    until_date = models.DateField()
    reason = models.TextField()

    class Meta:
        triggers = [append_only()]
