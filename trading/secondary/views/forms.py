from datetime import date, datetime
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auctions.contracts.portfolio import Stock
from auctions.mechanisms.gas_calendar.days import HOUR, day_period
from auctions.validation.queries import admitted
from participants.organisations import roles
from participants.organisations.models import Organisation
from portal.errors import Invalid
from portal.web.forms import (
    DayField,
    NumberField,
    ReasonField,
    WallClockField,
    WholeNumberField,
    in_zone,
)
from trading.secondary import capacity, queries, words
from trading.secondary.models import WITH_PROPERTIES, Kind

# By number, since a clock time can be missing or repeated on the day that the clocks change.
GAS_HOURS = [(n, f"{n} ({(n + 5) % 24:02}:00)") for n in range(1, 25)] + [(25, "25")]


def gas_hour_field() -> forms.Field:
    return forms.TypedChoiceField(label=_("From gas hour"), choices=GAS_HOURS, coerce=int)


class PartyForm(forms.Form):
    """What a company says of itself. A field with nothing to choose is left out."""

    contract = forms.ChoiceField(label=_("Contract"), required=False)
    balancing_groups = forms.MultipleChoiceField(
        label=_("Your balancing group at each operator"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, organisation: Organisation, sells: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        deals = queries.own_contracts(organisation) if sells else []
        contracts = [
            (d.number(0), f"{' + '.join(capacity.numbers(d))} · {d.statements[0].point}")
            for d in deals
        ]
        default = [("", _("The oldest that covers it"))] if contracts else []
        self.offer("contract", default + contracts)
        self.offer("balancing_groups", [(code, code) for code in queries.own_groups(organisation)])

    def offer(self, name: str, choices: list[Any]) -> None:
        field: Any = self.fields.pop(name)
        if choices:
            field.choices = choices
            self.fields[name] = field


class BlockForm(forms.Form):
    stock = forms.TypedChoiceField(label=_("Point and quality"), widget=forms.RadioSelect)
    first_day = DayField(label=_("First gas day"))
    first_hour = gas_hour_field()
    last_day = DayField(label=_("Last gas day"))
    quantity = WholeNumberField(label=_("Capacity"), help_text=_("In the unit named above."))

    def __init__(self, *args: Any, stocks: list[Stock], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        by_key = {f"{each.place.code}/{each.grade.key}": each for each in stocks}
        field: Any = self.fields["stock"]
        field.choices = [(key, _label(each)) for key, each in by_key.items()]
        field.coerce = by_key.__getitem__
        if len(stocks) == 1:
            field.initial = next(iter(by_key))
        if not stocks:
            field.help_text = _("There is no gas capacity to choose from yet.")


def _label(stock: Stock) -> str:
    seller = "" if stock.grade.is_bundled else f" · {stock.sellers}"
    return f"{stock.place} · {stock.quality}{seller} · {stock.grade.unit}"


def gas_hour_start(first_day: date, first_hour: int) -> datetime:
    day = day_period(first_day)
    start = day.start + (first_hour - 1) * HOUR
    if start >= day.end:
        raise Invalid.at("first_hour", _("That gas day has %d hours.") % day.hours)
    return start


def arguments(data: dict[str, Any]) -> dict[str, Any]:
    """A `BlockForm`'s data as the operations take it."""
    data = dict(data)
    stock, first = data.pop("stock"), data.pop("first_day")
    start = gas_hour_start(first, data.pop("first_hour", 1))
    for name in ("valid_until", "opens_at"):
        if data.get(name):
            data[name] = in_zone(data[name], timezone.get_default_timezone(), field=name)
    end = day_period(data.pop("last_day", first)).end
    return data | {"point": stock.place, "grade": stock.grade, "start": start, "end": end}


class OfferForm(PartyForm, BlockForm):
    kind = forms.ChoiceField(
        label=_("Type"),
        widget=forms.RadioSelect,
        initial=Kind.USE,
        choices=lambda: [(k.value, f"{k.label}. {words.EFFECTS[k]}") for k in Kind],
    )
    price = NumberField(label=_("Price"), help_text=_("For one unit through the whole period."))
    currency = forms.CharField(label=_("Currency"), initial="EUR", max_length=3, required=False)
    valid_until = WallClockField(
        label=_("Offer valid until"),
        required=False,
        help_text=_("Empty: until the period starts."),
    )


class BilateralForm(OfferForm):
    buyer = forms.TypedChoiceField(label=_("Buyer"))
    price = NumberField(
        label=_("Price"),
        required=False,
        help_text=_("Optional. For one unit through the whole period. You settle it yourselves."),
    )
    properties = ReasonField(
        label=_("Further properties"),
        required=False,
        max_length=3000,
        help_text=_("For storage and LNG capacity. One on each line, as “name: value”."),
    )
    field_order = ["stock", "buyer", "quantity"]

    def __init__(self, *args: Any, organisation: Organisation, **kwargs: Any) -> None:
        super().__init__(*args, organisation=organisation, **kwargs)
        others = admitted(roles.Kind.NETWORK_USER).exclude(pk=organisation.pk)
        by_eic = {each.eic: each for each in others}
        field: Any = self.fields["buyer"]
        field.choices = [("", "–"), *((eic, f"{each} ({eic})") for eic, each in by_eic.items())]
        field.coerce = by_eic.__getitem__
        if not any(each.place.kind in WITH_PROPERTIES for each in kwargs["stocks"]):
            del self.fields["properties"]

    def clean_properties(self) -> list[dict[str, str]]:
        lines = self.cleaned_data["properties"].splitlines()
        parts = [line.partition(":") for line in lines if line.strip()]
        return [{"name": name, "value": value} for name, _colon, value in parts]


class BuyForm(OfferForm):
    fee_limit = NumberField(
        label=_("Fees taken over, at most"),
        required=False,
        help_text=_("For an assignment only: the contract's fees for one unit through the period."),
    )


class RejectionForm(forms.Form):
    reason = ReasonField(help_text=_("Every party reads it, so name no trader."))


class PolicyForm(forms.Form):
    kinds = forms.MultipleChoiceField(
        label=_("Permitted types of transfer"),
        choices=Kind.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    approves_automatically = forms.BooleanField(
        label=_("Approve automatically"),
        required=False,
        help_text=_("If the seller has the capacity free, and both sides are validated."),
    )
