import re
from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import Horizon, horizon_days
from auctions.lifecycle.specification import MAX_NOTES, MAX_SLOTS, slot_count
from auctions.network.models import Border
from auctions.network.queries import operated_by
from participants.organisations.models import Organisation
from portal import periods
from portal.spreadsheets.grid import CellError
from portal.spreadsheets.numbers import read_integer
from portal.web.forms import DayField, WallClockField, in_zone

_CLOCK = re.compile(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)\s*([A-Za-z]*)", re.ASCII)


class ClockField(forms.CharField):
    """A time of day up to 24:00, as (time since midnight, zone name). The name is optional."""

    def clean(self, value: Any) -> tuple[timedelta, str]:
        match = _CLOCK.fullmatch(super().clean(value))
        if not match:
            raise forms.ValidationError(_("Enter a time such as 12:00 or 02:15 CEST."))
        return timedelta(hours=int(match[1]), minutes=int(match[2])), match[3]


class MegawattsField(forms.CharField):
    """Whole MW, separated by line breaks, tabs, spaces or semicolons."""

    widget = forms.Textarea({"rows": 4})

    def clean(self, value: Any) -> list[int]:
        text = super().clean(value)
        # Where cells or lines separate the values, a space may group a number's thousands.
        separators = r"[\t;\r\n]+" if re.search(r"[\t;\r\n]", text) else r" +"
        cells = [cell for cell in re.split(separators, text) if cell.strip()]
        if len(cells) > MAX_SLOTS:
            raise forms.ValidationError(_("An auction has at most %d slots.") % MAX_SLOTS)
        values, errors = [], []
        for position, cell in enumerate(cells, 1):
            try:
                values.append(read_integer(cell.strip(), units=["MW"]))
            except CellError as error:
                errors.append(_("Value %(n)d: %(cause)s") % {"n": position, "cause": error})
        if errors:
            raise forms.ValidationError(errors)
        return values


class BorderField(forms.ModelChoiceField):
    def label_from_instance(self, border: Border) -> str:
        return f"{border.code} · {border.market.name} ({border.market.time_zone})"


class DeliveryForm(forms.Form):
    """What an auction sells. `delivery_from` reads it."""

    border = BorderField(None, label=_("Border"), empty_label=None)
    day = DayField(label=_("Delivery day"))
    period_start = ClockField(label=_("From"), initial="00:00")
    period_end = ClockField(
        label=_("Until"),
        initial="24:00",
        help_text=_("In the repeated hour of a clock change, add the zone: 02:15 CEST."),
    )
    offered = MegawattsField(
        label=_("Offered capacity (MW)"),
        help_text=_(
            "One number for all slots, or one for each. You can paste a column from Excel."
        ),
    )
    notes = forms.CharField(
        label=_("Notes for bidders"),
        required=False,
        max_length=MAX_NOTES,
        widget=forms.Textarea({"rows": 2}),
    )

    def __init__(self, *args: Any, operator: Organisation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["border"].queryset = operated_by(operator).order_by("pk")  # type: ignore[attr-defined]


class AuctionForm(DeliveryForm):
    product = forms.ChoiceField(
        label=_("Product"),
        required=False,
        choices=[
            ("", _("Each slot on its own")),
            (Horizon.DAILY, _("Base: these hours as one slot")),
            (Horizon.MONTHLY, _("Base: the delivery day's whole month")),
            (Horizon.YEARLY, _("Base: the delivery day's whole year")),
        ],
    )
    opens_at = WallClockField(label=_("Gate opens"))
    closes_at = WallClockField(label=_("Gate closes"))

    field_order = [
        *("border", "day", "period_start", "period_end", "product"),
        *("offered", "opens_at", "closes_at"),
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = self.fields["offered"]
        offered.required = False
        offered.help_text = (
            f"{offered.help_text} {_('Leave it empty to upload or compute it next.')}"
        )


def delivery_from(data: dict[str, Any]) -> dict[str, Any]:
    """The form's times are in the zone of the border's market."""
    market = data["border"].market
    day: date = data["day"]
    instants = {}
    for field in ("period_start", "period_end"):
        since_midnight, zone_name = data[field]
        wall_clock = datetime.combine(day, time(0)) + since_midnight
        instants[field] = in_zone(wall_clock, market.zone, field=field, name=zone_name)
    offered = data["offered"]
    if len(offered) == 1:
        count = slot_count(instants["period_start"], instants["period_end"], market.slot_minutes)
        offered = offered * count
    return {"border": data["border"], "offered": offered, "notes": data["notes"], **instants}


def specification_from(data: dict[str, Any]) -> dict[str, Any]:
    """`create_auction`'s arguments."""
    market, horizon = data["border"].market, data["product"]
    terms = delivery_from(data)
    for field in ("opens_at", "closes_at"):
        terms[field] = in_zone(data[field], market.zone, field=field)
    if horizon:
        terms |= {"horizon": horizon, "is_base": True, "offered": data["offered"]}
    if horizon in (Horizon.MONTHLY, Horizon.YEARLY):
        terms["period_start"], terms["period_end"] = (
            periods.at(day, market.day_start, market.zone)
            for day in horizon_days(horizon, data["day"])
        )
    return {**terms, "offered": terms["offered"] or None}
