from copy import deepcopy
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.gas.forms import AuctionForm
from auctions.gas.models import CLOCKS, SHORT_RUNTIMES, UNITS, Mechanism, Runtime
from auctions.lifecycle.models import Auction
from auctions.mechanisms.gas_calendar.days import gas_day
from auctions.network.queries import system_operators
from auctions.points.models import Point
from auctions.storage import operations, queries
from auctions.storage.models import CONTENTS, Facility, Product
from portal import formats, time
from portal.web.forms import NumberField, WholeNumberField, plain_form

TIMES = (
    *("first_deadline", "second_deadline", "opens_at", "closes_at"),
    *("first_round", "later_rounds", "pit_stop", "around_the_clock"),
)
SHORT = [(runtime.value, runtime.label) for runtime in SHORT_RUNTIMES]


class FacilityForm(forms.Form):
    point = forms.ModelChoiceField(
        Point.objects.filter(kind__in=list(operations.KINDS))
        .exclude(pk__in=Facility.objects.values("point"))
        .exclude(operators=None)
        .order_by("name"),
        label=_("Point"),
        to_field_name="code",
        help_text=_("A storage or LNG point that has its operator. Add it under Gas points."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["operator"] = forms.ModelChoiceField(
            system_operators(), label=_("Run by"), to_field_name="eic"
        )


class ProductForm(plain_form(Product, ["name", "service", "is_firm", *CONTENTS])):  # type: ignore[misc]
    unit = forms.ChoiceField(
        label=_("Unit"),
        required=False,
        choices=[("", _("The service's usual one")), *((unit, unit) for unit in UNITS)],
    )
    field_order = ["name", "service", "unit"]

    def __init__(self, *args: Any, facility: Facility, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["service"].choices = [(each.value, each.label) for each in facility.services]


class _OfferedForm(forms.Form):
    """The offer, and the times of `AuctionForm`."""

    mechanism = forms.ChoiceField(
        label=_("Mechanism"), choices=Mechanism.choices, initial=Mechanism.UNIFORM_PRICE
    )
    capacity = WholeNumberField(label=_("Capacity"), required=False)
    reserve_price = NumberField(
        label=_("Reserve price"),
        required=False,
        help_text=_("For one unit through the auction's whole period."),
    )
    large_step = NumberField(label=_("Large step"), required=False, help_text=_("For a clock."))
    small_step = NumberField(
        label=_("Small step"), required=False, help_text=_("For an ascending clock.")
    )
    minimum_price = NumberField(
        label=_("Minimum price"), required=False, help_text=_("For a combined clock.")
    )
    borrowed: tuple[str, ...] = TIMES

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= {name: deepcopy(AuctionForm.base_fields[name]) for name in self.borrowed}
        self.fields["first_deadline"].required = False
        self.fields["first_deadline"].help_text = _("Optional. The offer is published then.")
        self.order_fields(self.field_order)


class StorageAuctionForm(_OfferedForm):
    runtime = forms.ChoiceField(label=_("Product type"), choices=Runtime, initial=Runtime.FREE)
    borrowed = ("period_start", "period_end", *TIMES)
    field_order = ["runtime", "period_start", "period_end"]


class StripsForm(_OfferedForm):
    service = forms.ChoiceField(label=_("Service"))
    months = forms.TypedMultipleChoiceField(
        label=_("Gas months"), coerce=date.fromisoformat, widget=forms.CheckboxSelectMultiple
    )
    field_order = ["service", "months"]

    def __init__(self, *args: Any, parent: Auction, product: Product, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        fields["service"].choices = [
            (part.service.value, f"{part.service.label} ({part.unit})")
            for part in product.flows.values()
        ]
        months = queries.months_within(max(parent.period_start, time.now()), parent.period_end)
        days = [gas_day(month.start) for month in months]
        fields["months"].choices = [(day.isoformat(), formats.month(day)) for day in days]
        fields["capacity"].help_text = _("In each month. Empty: all that the parent allocated.")


class CalendarForm(forms.Form):
    runtime = forms.ChoiceField(label=_("Product type"), choices=SHORT)
    mechanism = forms.ChoiceField(
        label=_("Mechanism"), choices=[each for each in Mechanism.choices if each[0] not in CLOCKS]
    )
