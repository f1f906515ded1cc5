from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.gas.models import Runtime
from auctions.gas_bids.terms import GroupChoice
from auctions.mechanisms.gas_calendar.days import day_period
from auctions.points.models import Point
from auctions.storage.queries import transmission_sides
from participants.organisations.models import Organisation
from portal import formats
from portal.web.forms import DayField, NumberField, WholeNumberField, plain_form
from trading.fcfs import queries
from trading.fcfs.listings import CHANGEABLE
from trading.fcfs.models import PRICES, PRODUCTS, SETTINGS, Booking, BookingPolicy, Listing
from trading.secondary.views.forms import gas_hour_field, gas_hour_start

# The operations' fields that the forms ask for under another name.
ALIASES = {"start": "first_day", "end": "last_day"}
PolicyForm = plain_form(BookingPolicy, SETTINGS)


def with_period(data: dict[str, Any]) -> dict[str, Any]:
    """With `start` and `end` for the form's gas days."""
    data = dict(data)
    first = data.pop("first_day")
    start = gas_hour_start(first, data.pop("first_hour", 1))
    return data | {"start": start, "end": day_period(data.pop("last_day") or first).end}


class ListingChangeForm(plain_form(Listing, CHANGEABLE, information=forms.Textarea({"rows": 3}))):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in PRICES:
            self.fields[name] = NumberField(label=self.fields[name].label, required=False)
        self.fields[PRICES[0]].help_text = _("Each for one unit. Empty: that product is not sold.")


class ListingForm(ListingChangeForm, plain_form(Listing, ["is_firm", "own_quality", "unit"])):  # type: ignore[misc]
    point = forms.ModelChoiceField(Point.objects.none(), label=_("Point"), to_field_name="code")
    first_day = DayField(label=_("First gas day"))
    last_day = DayField(label=_("Last gas day"))
    field_order = ["point", "first_day", "last_day", "is_firm", "own_quality", "unit"]

    def __init__(self, *args: Any, operator: Organisation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        own = transmission_sides().filter(organisation=operator).values("point")
        self.fields["point"].queryset = Point.objects.filter(pk__in=own).order_by("name")


class QueryForm(forms.Form):
    product = forms.TypedChoiceField(label=_("Point, direction, quality and unit"))
    runtime = forms.ChoiceField(
        label=_("Product type"),
        choices=[(each.value, each.label) for each in PRODUCTS],
        initial=Runtime.DAILY,
    )
    first_day = DayField(label=_("First gas day"))
    first_hour = gas_hour_field()
    last_day = DayField(label=_("Last gas day"), required=False, help_text=_("Empty: the first."))
    quantity = WholeNumberField(label=_("Capacity"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        listed = queries.current_listings().filter(is_open=True).order_by("point__name", "pk")
        by_key = {product_key(each): each for each in listed}
        field: Any = self.fields["product"]
        field.coerce = by_key.__getitem__
        field.choices = [
            (key, f"{e.point} · {e.get_side_display()}, {e.operator} · {e.quality} · {e.unit}")
            for key, e in by_key.items()
        ]
        if not by_key:
            field.help_text = _("No operator lists capacity for booking now.")
        self.fields["first_hour"].help_text = _("Later than 1 for a within-day product only.")


def product_key(capacity: Listing | Booking) -> str:
    return f"{capacity.point.code}/{capacity.grade.key}"


def query_arguments(data: dict[str, Any]) -> dict[str, Any]:
    data = with_period(data)
    like = data.pop("product")
    return data | {n: getattr(like, n) for n in ("point", "side", "unit", "is_firm", "own_quality")}


class ConfirmForm(forms.Form):
    """It asks for what the operator's settings call for, and no more."""

    lines = forms.TypedMultipleChoiceField(
        label=_("Book"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    balancing_group = forms.ChoiceField(label=_("Balancing group"))
    contract_id = forms.CharField(
        label=_("Contract ID"), max_length=60, help_text=_("Of your contract with the operator.")
    )
    upgrade_quantity = WholeNumberField(
        label=_("Capacity to upgrade"),
        required=False,
        help_text=_("Optional: so much of the booking replaces capacity of a lower quality."),
    )
    upgrade_contract = forms.CharField(
        label=_("Contract to upgrade"), required=False, max_length=60
    )

    def __init__(self, *args: Any, booking: Booking, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        lines, policy = booking.lines.all(), queries.policy_of(booking.operator_id)
        fields["lines"].choices = [
            (line.position, f"{line} · {formats.money(line.fee, line.currency)}") for line in lines
        ]
        fields["lines"].initial = [line.position for line in lines if line.grade == booking.grade]
        groups = GroupChoice(booking.organisation, [booking.operator_id]).names
        fields["balancing_group"].choices = [(name, name) for name in groups]
        asked = {
            "balancing_group": any(groups),
            "contract_id": policy.needs_contract,
            "upgrade_quantity": policy.takes_upgrades,
            "upgrade_contract": policy.takes_upgrades,
        }
        self.fields = {name: field for name, field in fields.items() if asked.get(name, True)}
