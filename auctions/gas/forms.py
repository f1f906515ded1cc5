from datetime import timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.gas import offers
from auctions.gas.models import TERMS, Mechanism, Runtime, Series
from auctions.gas.series import CHANGEABLE
from auctions.mechanisms.gas_calendar import ZONE, RoundTiming
from auctions.points.models import Point, PointOperator, Side
from auctions.points.queries import operated_points
from participants.organisations.models import Membership, Organisation
from portal.errors import Invalid
from portal.markets.models import Market
from portal.web.forms import (
    DayField,
    NumberField,
    WallClockField,
    WholeNumberField,
    in_zone,
    plain_form,
)

BUNDLED = "bundled"
SELLERS = [
    (BUNDLED, _("Bundled: both sides")),
    (Side.EXIT.value, _("Unbundled: the exit side")),
    (Side.ENTRY.value, _("Unbundled: the entry side")),
]
STANDARD = [choice for choice in Runtime.choices if choice[0] != Runtime.FREE]


def seller_at(point: Point, capacity_type: str) -> Organisation | None:
    """The operator on the side that a request names, or None for a bundle."""
    if capacity_type == BUNDLED:
        return None
    side = PointOperator.objects.filter(point=point, side=capacity_type).first()
    if side is None:
        raise Invalid.at("capacity_type", _("That side of the point has no operator."))
    return side.organisation


class _AtPoint(forms.Form):
    point = forms.ModelChoiceField(Point.objects.none(), label=_("Point"), to_field_name="code")
    capacity_type = forms.ChoiceField(label=_("Capacity type"), choices=SELLERS)

    field_order = ["point", "capacity_type", "runtime", "mechanism"]

    def __init__(self, *args: Any, actor: Membership, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if field := self.fields.get("point"):  # a route has several instead
            own = None if actor.is_platform else actor.organisation
            field.queryset = operated_points(own)  # type: ignore[attr-defined]


class SeriesForm(_AtPoint, plain_form(Series, [*TERMS, *CHANGEABLE[:3]])):  # type: ignore[misc]
    runtime = forms.ChoiceField(label=_("Product"), choices=STANDARD)
    mechanism = forms.ChoiceField(
        label=_("Mechanism"),
        required=False,
        choices=[("", _("As in CAM NC")), *Mechanism.choices],
    )


def _minutes(label: Any, initial: int, least: int = 1) -> WholeNumberField:
    return WholeNumberField(label=label, initial=initial, min_value=least, max_value=1440)


class AuctionForm(_AtPoint, plain_form(Series, TERMS)):  # type: ignore[misc]
    mechanism = forms.ChoiceField(label=_("Mechanism"), choices=Mechanism.choices)
    period_start = WallClockField(label=_("Product starts"), help_text=_("A gas day at 06:00."))
    period_end = WallClockField(label=_("Product ends"))
    first_deadline = WallClockField(
        label=_("First editing deadline"), help_text=_("The offer is published then.")
    )
    second_deadline = WallClockField(
        label=_("Second editing deadline"), required=False, help_text=_("Empty: the opening.")
    )
    opens_at = WallClockField(label=_("Opens"))
    closes_at = WallClockField(label=_("Closes"), required=False, help_text=_("Not for a clock."))
    first_round = _minutes(_("A clock's first round (minutes)"), 180)
    later_rounds = _minutes(_("Later rounds (minutes)"), 60)
    pit_stop = _minutes(_("Pit stops (minutes)"), 60, least=0)
    around_the_clock = forms.BooleanField(
        label=_("Rounds also run at night and on weekends"), required=False
    )


def auction_from(data: dict[str, Any]) -> dict[str, Any]:
    """`create_auction`'s arguments, from the form or the API."""
    return with_seller(timed(data))


def timed(data: dict[str, Any]) -> dict[str, Any]:
    """With instants for the form's local times, and its rounds as `timing`."""
    lengths = (data.pop(name) for name in ("first_round", "later_rounds", "pit_stop"))
    first, later, pit_stop = (timedelta(minutes=minutes) for minutes in lengths)
    timing = RoundTiming(first, later, pit_stop, data.pop("around_the_clock"))
    for name, field in AuctionForm.base_fields.items():
        if isinstance(field, WallClockField) and data.get(name) and not data[name].tzinfo:
            data[name] = in_zone(data[name], ZONE, field=name)
    return {**data, "timing": timing}


def with_seller(data: dict[str, Any]) -> dict[str, Any]:
    capacity_type = data.pop("capacity_type")
    return {**data, "operator": seller_at(data["point"], capacity_type)}


class FiguresForm(forms.Form):
    def __init__(self, *args: Any, names: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in names:
            kind: Any = forms.CharField if name == "notes" else NumberField
            self.fields[name] = kind(label=offers.label(name), required=False)

    def clean_capacity(self) -> int | None:
        capacity = self.cleaned_data["capacity"]
        if capacity is not None and capacity != int(capacity):
            raise forms.ValidationError(_("Offer whole units."))
        return None if capacity is None else int(capacity)


class StandingOfferForm(FiguresForm):
    def __init__(self, *args: Any, series: Series, **kwargs: Any) -> None:
        names = offers.applicable(series.mechanism, series.premium_kind)
        super().__init__(*args, names=names, **kwargs)


class MoveForm(forms.Form):
    market = forms.ModelChoiceField(
        Market.objects.filter(pk__in=Point.objects.values("market")),
        label=_("Market"),
        to_field_name="code",
        empty_label=None,
    )
    runtime = forms.ChoiceField(label=_("Product"), choices=STANDARD[:4])
    is_firm = forms.BooleanField(label=_("Firm, not interruptible"), required=False, initial=True)
    scheduled_date = DayField(label=_("Date under the CAM NC rules"))
    held_date = DayField(label=_("Hold it on"), help_text=_("The same date moves it back."))
