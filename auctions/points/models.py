from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.organisations.models import Organisation
from portal.codes import validate_eic
from portal.db import TenantModel
from portal.markets.models import Market

CURRENCY = RegexValidator(r"^[A-Z]{3}\Z", _("Give three capital letters, such as EUR."))


class Point(models.Model):
    """A gas network point in one direction of flow: the other direction is a point of its own."""

    class Kind(models.TextChoices):
        INTERCONNECTION = "interconnection", _("Interconnection")
        STORAGE = "storage", _("Storage")
        LNG = "lng", _("LNG terminal")
        PRODUCTION = "production", _("Production")
        DISTRIBUTION = "distribution", _("Distribution")
        CONSUMER = "consumer", _("Final consumer")
        TRADING = "trading", _("Trading point")
        OTHER = "other", _("Other")

    market = models.ForeignKey(Market, models.PROTECT, related_name="+", verbose_name=_("Market"))
    code = models.CharField(
        _("Code"),
        max_length=16,
        unique=True,
        help_text=_("Such as ITP-00043. Auction codes start with it."),
        validators=[
            RegexValidator(
                r"^[A-Z0-9]+(-[A-Z0-9]+)*\Z", _("Use capitals and digits, joined by hyphens.")
            )
        ],
    )
    name = models.CharField(_("Name"), max_length=150)
    eic = models.CharField(_("EIC"), max_length=16, validators=[validate_eic])
    kind = models.CharField(_("Kind"), max_length=20, choices=Kind, default=Kind.INTERCONNECTION)
    # Empty on an imported point, until it is given its direction and operators.
    from_area = models.CharField(_("Gas flows from"), max_length=60, blank=True)
    to_area = models.CharField(_("Gas flows to"), max_length=60, blank=True)

    def __str__(self) -> str:
        return f"{self.name}, {self.direction}" if self.direction else self.name

    def get_absolute_url(self) -> str:
        return reverse("point", args=[self.code])

    def clean(self) -> None:
        if bool(self.from_area) != bool(self.to_area):
            field = "to_area" if self.from_area else "from_area"
            raise ValidationError({field: _("A direction needs both of its ends.")})
        if self.from_area and self.from_area.casefold() == self.to_area.casefold():
            raise ValidationError({"to_area": _("Gas flows between two different areas.")})

    @property
    def place_key(self) -> str:
        return f"point:{self.pk}"

    @property
    def direction(self) -> str:
        return f"{self.from_area} → {self.to_area}" if self.from_area else ""

    @property
    def exit_operator(self) -> Organisation | None:
        return self._operator(Side.EXIT)

    @property
    def entry_operator(self) -> Organisation | None:
        return self._operator(Side.ENTRY)

    def _operator(self, side: str) -> Organisation | None:
        return next((row.organisation for row in self.operators.all() if row.side == side), None)

    @property
    def operator_ids(self) -> list[int]:
        return [row.organisation_id for row in self.operators.all()]


class Side(models.TextChoices):
    EXIT = "exit", _("Exit")
    ENTRY = "entry", _("Entry")


class PointOperator(models.Model):
    """The operator on one side of a point. The exit side comes first. This is public."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="operators")
    organisation = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )
    side = models.CharField(max_length=10, choices=Side)
    currency = models.CharField(
        _("Currency of your tariffs"), max_length=3, default="EUR", validators=[CURRENCY]
    )
    nomination_id = models.CharField(_("Nomination identifier"), max_length=35, blank=True)
    information = models.TextField(_("Public information"), max_length=2000, blank=True)

    class Meta:
        ordering = ["-side"]
        constraints = [
            models.UniqueConstraint(fields=["point", "side"], name="one_operator_per_side"),
            models.UniqueConstraint(fields=["point", "organisation"], name="one_side_per_operator"),
        ]

    def __str__(self) -> str:
        return str(self.organisation)


class Favourite(TenantModel):
    """A point that a company follows."""

    class Alerts(models.TextChoices):
        ALL = "all", _("Every auction")
        DAILY = "daily", _("All but within-day auctions")
        LONG = "long", _("All but daily and within-day auctions")
        NONE = "none", _("No alerts")

    point = models.ForeignKey(Point, models.CASCADE, related_name="+")
    alerts = models.CharField(_("Alerts"), max_length=10, choices=Alerts, default=Alerts.DAILY)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "point"], name="one_favourite")
        ]
