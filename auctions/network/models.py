from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from portal.codes import validate_eic
from portal.markets.models import Market


class Border(models.Model):
    """An oriented bidding zone border: each direction is a border of its own."""

    market = models.ForeignKey(Market, models.PROTECT, related_name="+", verbose_name=_("Market"))
    code = models.CharField(
        _("Code"),
        max_length=12,
        help_text=_("From, then to, such as CH-IT. Auction codes start with it."),
        validators=[
            RegexValidator(
                r"^[A-Z0-9]+(-[A-Z0-9]+)+\Z", _("Use capitals and digits, joined by hyphens.")
            )
        ],
    )
    from_name = models.CharField(_("From zone"), max_length=60)
    from_eic = models.CharField(_("EIC of the from zone"), max_length=16, validators=[validate_eic])
    to_name = models.CharField(_("To zone"), max_length=60)
    to_eic = models.CharField(_("EIC of the to zone"), max_length=16, validators=[validate_eic])
    # Some of a border's interconnectors, sold on their own (CH-IT Art. 27.1(b)).
    subset_of = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="subsets"
    )
    interconnectors = models.CharField(
        _("Interconnectors"),
        max_length=200,
        blank=True,
        help_text=_("The lines in the subset. Name them alike in both directions."),
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["market", "code"],
                name="one_border_per_code",
                violation_error_message=_("This market already has a border with this code."),
            )
        ]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        if self.from_eic == self.to_eic:
            raise ValidationError({"to_eic": _("A border joins two different zones.")})
        if self.subset_of_id and not self.interconnectors:
            raise ValidationError({"interconnectors": _("Name the subset's interconnectors.")})

    @property
    def place_key(self) -> str:
        return f"border:{self.pk}"

    @property
    def operator_ids(self) -> list[int]:
        return [row.organisation_id for row in self.operators.all()]

    @property
    def direction(self) -> str:
        zones = f"{self.from_name} → {self.to_name}"
        return f"{zones} ({self.interconnectors})" if self.subset_of_id else zones


class BorderOperator(models.Model):
    """A system operator that may sell on a border. This is public."""

    border = models.ForeignKey(Border, models.CASCADE, related_name="operators")
    organisation = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["border", "organisation"], name="one_operator_row")
        ]

    def __str__(self) -> str:
        return str(self.organisation)
