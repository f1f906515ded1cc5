from collections.abc import Callable

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.guarantees.models import Guarantee
from participants.standing.grounds import ARTICLES, Ground
from portal.db import TenantModel, amount_field, append_only


class PaymentIncident(TenantModel):
    """An invoice was not paid in time (CH-IT Art. 46.1)."""

    reference = models.CharField(max_length=140)  # the invoice's number
    amount = amount_field()  # open at registration
    currency = models.CharField(max_length=3)
    registered_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "reference"], name="one_incident_per_invoice"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("payment-incident", args=[self.pk])


class Call(TenantModel):
    """Collateral taken to pay an invoice, which the member must restore (Art. 24)."""

    incident = models.ForeignKey(PaymentIncident, models.PROTECT, related_name="calls")
    guarantee = models.ForeignKey(Guarantee, models.PROTECT, null=True, related_name="+")  # or cash
    amount = amount_field()
    called_at = models.DateTimeField()
    paid_date = models.DateField(null=True)  # by the guarantor
    target = amount_field()  # the collateral that restores it
    restore_due_at = models.DateTimeField()
    restored_at = models.DateTimeField(null=True)

    currency = "EUR"

    incident_id: int

    def __str__(self) -> str:
        return f"CALL-{self.pk:06}"

    def get_absolute_url(self) -> str:
        return reverse("payment-incident", args=[self.incident_id])


class CollateralIncident(TenantModel):
    """Art. 23. The member has two working days to increase its collateral."""

    class Cause(models.TextChoices):
        INSUFFICIENT = "insufficient", _("Collateral does not secure the next payment")
        NOT_RENEWED = "not_renewed", _("A guarantee was not renewed in time")
        NOT_RESTORED = "not_restored", _("Collateral was not restored after a call")
        NOT_COMPLIANT = "not_compliant", _("Collateral does not comply with the rules")

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        REMEDIED = "remedied", _("Remedied")
        CLOSED = "closed", _("Closed")

    key = models.CharField(max_length=100)  # its occasion, which raises only one
    cause = models.CharField(max_length=20, choices=Cause)
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    description = models.TextField()
    guarantee = models.ForeignKey(Guarantee, models.PROTECT, null=True, related_name="+")
    amount = amount_field()  # missing at notification
    target = amount_field(null=True)  # the collateral that remedies it; None: what is owed
    notified_at = models.DateTimeField()
    due_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)  # why the platform closed it

    currency = "EUR"

    get_cause_display: Callable[[], str]

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "key"], name="one_incident_per_occasion"
            )
        ]

    def __str__(self) -> str:
        return self.get_cause_display()

    def get_absolute_url(self) -> str:
        return reverse("collateral-incident", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"open": "error", "remedied": "success"}.get(self.status, "")

    @property
    def article(self) -> str:
        return {"insufficient": "23.1(a)", "not_renewed": "23.1(b)"}.get(self.cause, "23.1(c)")


class Measure(TenantModel):
    """A notice of suspension or termination. The organisation's status follows from them all."""

    class Kind(models.TextChoices):
        SUSPENSION = "suspension", _("Suspension")
        TERMINATION = "termination", _("Termination")

    class Status(models.TextChoices):
        PENDING = "pending", _("Announced")
        IN_FORCE = "in_force", _("In force")
        REMEDIED = "remedied", _("Remedied")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        LAPSED = "lapsed", _("Lapsed")  # the agreement ended first, or a new one is in force

    kind = models.CharField(max_length=20, choices=Kind)
    ground = models.CharField(max_length=20, choices=Ground)
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    by_member = models.BooleanField(default=False)
    reason = models.TextField()
    notified_at = models.DateTimeField()
    effective_at = models.DateTimeField()
    in_force_at = models.DateTimeField(null=True)
    posted_date = models.DateField(null=True)  # the platform's letter (Art. 53.3(b))
    acknowledged_at = models.DateTimeField(null=True)  # by its recipient (Art. 53.4(c))
    remedy = models.TextField(blank=True)  # as the party in breach reports it
    remedy_reported_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)  # why it ended

    get_kind_display: Callable[[], str]
    get_ground_display: Callable[[], str]

    class Meta:
        indexes = [
            models.Index(
                fields=["effective_at"], condition=Q(status="pending"), name="measures_due"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("measure", args=[self.pk])

    @property
    def tone(self) -> str:
        tones = {"pending": "warning", "in_force": "error", "remedied": "success"}
        return tones.get(self.status, "")

    @property
    def article(self) -> str:
        return ARTICLES[Ground(self.ground)]

    @property
    def is_suspension(self) -> bool:
        return self.kind == self.Kind.SUSPENSION

    @property
    def can_end(self) -> bool:
        """A termination in force is final."""
        in_force = self.status == self.Status.IN_FORCE
        return self.status == self.Status.PENDING or (in_force and self.is_suspension)

    @property
    def can_be_remedied(self) -> bool:
        for_cause = self.ground in (Ground.PLATFORM_UNPAID, Ground.CONFIDENTIALITY)
        return self.can_end and (self.is_suspension or for_cause)

    @property
    def letter_key(self) -> str:
        return f"measure:{self.pk}"


class Flag(TenantModel):
    """A ground for termination that the portal has found. The platform decides (Art. 51.5)."""

    ground = models.CharField(max_length=20, choices=Ground)
    since_date = models.DateField()  # what is counted began then, and is flagged once
    raised_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)

    get_ground_display: Callable[[], str]

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "ground", "since_date"], name="one_flag"
            )
        ]

    def __str__(self) -> str:
        return self.get_ground_display()

    @property
    def article(self) -> str:
        return ARTICLES[Ground(self.ground)]


class ForceMajeure(TenantModel):
    """An event that the member or the platform has notified to the other (Art. 52.1)."""

    class Status(models.TextChoices):
        NOTIFIED = "notified", _("Notified")
        RECOGNISED = "recognised", _("Recognised")
        ENDED = "ended", _("Ended")

    by_member = models.BooleanField()
    status = models.CharField(max_length=20, choices=Status, default=Status.NOTIFIED)
    nature = models.TextField()
    start_date = models.DateField()
    expected_end_date = models.DateField()  # as last reported
    notified_at = models.DateTimeField()
    recognised_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)  # why it ended

    def __str__(self) -> str:
        return f"FM-{self.pk:06}"

    def get_absolute_url(self) -> str:
        return reverse("force-majeure", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"notified": "warning", "recognised": "info"}.get(self.status, "")


class ForceMajeureReport(TenantModel):
    event = models.ForeignKey(ForceMajeure, models.PROTECT, related_name="reports")
    text = models.TextField()
    expected_end_date = models.DateField()
    reported_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        triggers = [append_only()]
