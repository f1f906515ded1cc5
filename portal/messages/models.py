from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import formats
from portal.codes import validate_eic
from portal.db import append_only

UNITS = ("MW", "MWh", "kWh/h", "kWh/d", "MWh/d", "kWh")


class Kind(models.TextChoices):
    ANNOUNCEMENT = "announcement", _("Announcement")
    URGENT = "urgent", _("Urgent market message")
    MAINTENANCE = "maintenance", _("Maintenance")


class MarketMessage(models.Model):
    key = models.CharField(max_length=200, unique=True)
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.ANNOUNCEMENT)
    title = models.CharField(max_length=255)
    body = models.TextField()
    link = models.CharField(max_length=255, blank=True)
    published_at = models.DateTimeField(db_index=True)

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        """A version of an outage leads to the outage, so that nobody reads a stale one alone."""
        is_plain = self.kind == Kind.ANNOUNCEMENT
        return reverse("market-message", args=[self.pk]) if is_plain else self.link


class Outage(models.Model):
    """What an urgent market message (RBP Art. 3.12) or a maintenance notice (7.4) is about."""

    kind = models.CharField(max_length=20, choices=Kind)
    publisher = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{'UMM' if self.kind == Kind.URGENT else 'MN'}-{self.pk:06}"

    def get_absolute_url(self) -> str:
        return reverse("outage", args=[self.pk])


class EventType(models.TextChoices):
    TRANSMISSION = "transmission", _("Transmission unavailability")
    COMPRESSOR = "compressor", _("Compressor station unavailability")
    STORAGE = "storage", _("Storage unavailability")
    INJECTION = "injection", _("Injection unavailability")
    WITHDRAWAL = "withdrawal", _("Withdrawal unavailability")
    REGASIFICATION = "regasification", _("Regasification unavailability")
    PRODUCTION = "production", _("Production unavailability")
    CONSUMPTION = "consumption", _("Consumption unavailability")
    SERVICE = "service", _("Unavailability of a service")
    CHANGE = "change", _("Change of software or interfaces")
    OTHER = "other", _("Other market information")


WITHOUT_CAPACITY = (EventType.SERVICE, EventType.CHANGE, EventType.OTHER)


class Version(models.Model):
    """All that is said of an outage. The highest number stands."""

    class Status(models.TextChoices):
        ACTIVE = "active", _("Active")
        INACTIVE = "inactive", _("Over")
        DISMISSED = "dismissed", _("Dismissed")

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    published_at = models.DateTimeField()
    status = models.CharField(_("Status"), max_length=10, choices=Status, default=Status.ACTIVE)
    event_type = models.CharField(_("Type of event"), max_length=20, choices=EventType)
    is_planned = models.BooleanField(_("Planned"), default=False)
    asset = models.CharField(_("Asset or service"), max_length=150)
    asset_eic = models.CharField(
        _("Asset's EIC"), max_length=16, blank=True, validators=[validate_eic]
    )
    start = models.DateTimeField(_("From"))
    end = models.DateTimeField(_("Until"))
    unavailable = models.PositiveBigIntegerField(_("Unavailable capacity"), null=True, blank=True)
    available = models.PositiveBigIntegerField(_("Available capacity"), null=True, blank=True)
    technical = models.PositiveBigIntegerField(_("Technical capacity"), null=True, blank=True)
    unit = models.CharField(_("Unit"), max_length=10, choices=[(u, u) for u in UNITS], blank=True)
    reason = models.CharField(_("Reason"), max_length=1000)
    remarks = models.CharField(_("Consequences and remarks"), max_length=4000, blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["outage", "number"], name="one_outage_version")
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.outage}/{self.number}"

    def get_absolute_url(self) -> str:
        return self.outage.get_absolute_url()

    @property
    def tone(self) -> str:
        return "warning" if self.status == self.Status.ACTIVE else ""

    @property
    def period(self) -> str:
        return formats.period(self.start, self.end)

    def facts(self) -> list[tuple[str, str]]:
        """As the page, the mail and the feed state them."""
        capacities = (
            (_("Unavailable capacity"), self.unavailable),
            (_("Available capacity"), self.available),
            (_("Technical capacity"), self.technical),
        )
        facts = [
            (_("Published by"), self.outage.publisher.name),
            (_("Status"), self.get_status_display()),
            (_("Type of event"), self.get_event_type_display()),
            (_("Planned"), _("Yes") if self.is_planned else _("No")),
            (_("Asset or service"), self.asset),
            (_("Asset's EIC"), self.asset_eic),
            (_("Period"), self.period),
            *((n, f"{formats.number(c)} {self.unit}") for n, c in capacities if c is not None),
            (_("Reason"), self.reason),
            (_("Consequences and remarks"), self.remarks),
        ]
        return [(str(label), str(value)) for label, value in facts if value]


# What a publisher says in each version
FIELDS = (
    *("event_type", "is_planned", "asset", "asset_eic", "start", "end"),
    *("unavailable", "available", "technical", "unit", "reason", "remarks", "status"),
)
