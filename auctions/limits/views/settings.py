from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.limits import operations, queries
from auctions.limits.models import CapacityLimit, Product, UnbundledLimit
from auctions.limits.views.financial import LimitsList
from portal.access import Permission
from portal.web.forms import NumberField, WholeNumberField
from portal.web.lists import Action, CodeColumn, LinkColumn, NumberColumn, Table, WhenColumn
from portal.web.pages import FormPage


class MultiplierTable(Table):
    operator = tables.Column(_("Operator"))
    product = tables.Column(_("Product"))
    value = NumberColumn(_("Multiplier"))


class Multipliers(LimitsList):
    title = _("Lock multipliers")
    lead = _("A bid locks (reserve price + premium) × quantity × its product's multiplier.")
    table_class = MultiplierTable
    empty_text = _("An operator's multipliers appear here once it has granted you a limit.")

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"operator": each.operator.name, "product": str(Product(name).label), "value": value}
            for each in queries.factors(self.actor)
            for name, value in each.multipliers.items()
        ]

    def actions(self) -> list[Action]:
        change = Action(_("Change multipliers"), reverse("multipliers-set"))
        return [change] if self.is_operator else []


class SetMultipliers(FormPage):
    access = Permission.SET_LIMITS
    title = _("Change multipliers")
    lead = _("They apply to auctions that open from now on. With 0, bids need no limit.")
    form_class = type(
        "MultiplierForm",
        (forms.Form,),
        {name: NumberField(label=label) for name, label in Product.choices},
    )
    cancel_url = reverse_lazy("multipliers")

    def get_initial(self) -> dict[str, Any]:
        # Four decimals or two, since the form refuses 1.250 as ambiguous.
        values = queries.factors(self.actor)[0].multipliers.items()
        return {name: f"{v:.2f}" if v == round(v, 2) else f"{v:.4f}" for name, v in values}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_multipliers(actor=self.actor, values=data)
        return self.done(_("The multipliers are set."), "multipliers")


class CapacityTable(Table):
    place = tables.Column(_("Point"))
    auction_code = CodeColumn(_("Auction"), default=_("Each"))
    operator = tables.Column(_("Operator"))
    organisation = tables.Column(_("Network user"), default=_("Each"))
    quantity = NumberColumn(_("Limit"))
    set_at = WhenColumn(_("Set"))


class OwnCapacityTable(CapacityTable):
    lift = LinkColumn(_("Lift"), "capacity-limit-lift", "pk")

    class Meta:
        exclude = ("operator",)


class CapacityLimits(LimitsList):
    title = _("Capacity limits")
    lead = _("The most that one network user may bid for in an auction, in the auction's unit.")
    table_class = CapacityTable
    filterset_class = queries.CapacityFilters
    empty_text = _("There is no capacity limit. They are optional (RBP Art. 8.2.3).")

    def load(self) -> None:
        if self.is_operator:
            self.table_class = OwnCapacityTable  # type: ignore[misc]

    def rows(self) -> QuerySet[CapacityLimit]:
        return queries.capacity_limits(self.actor)

    def actions(self) -> list[Action]:
        add = Action(_("Set a capacity limit"), reverse("capacity-limit-set"))
        return [add] if self.is_operator else []


class UnbundledTable(Table):
    place = tables.Column(_("Point"))
    year_label = tables.Column(_("Gas year"))
    quantity = NumberColumn(_("Limit"))
    set_at = WhenColumn(_("Set"))
    lift = LinkColumn(_("Lift"), "unbundled-limit-lift", "pk")


class UnbundledLimits(LimitsList):
    access = Permission.SET_LIMITS
    title = _("Unbundled limits")
    lead = _("The most that a yearly clock auction offers unbundled, in the auction's unit.")
    table_class = UnbundledTable
    filterset_class = queries.UnbundledFilters
    empty_text = _("Set one where CAM NC Art. 19(5) caps what you may sell unbundled.")

    def rows(self) -> QuerySet[UnbundledLimit]:
        return queries.unbundled_limits(self.actor)

    def actions(self) -> list[Action]:
        return [Action(_("Set an unbundled limit"), reverse("unbundled-limit-set"))]


class _PointForm(forms.Form):
    point = forms.ChoiceField(label=_("Point"))
    quantity = WholeNumberField(label=_("Limit"), help_text=_("In the auction's unit."))


class CapacityForm(_PointForm):
    auction = forms.CharField(
        label=_("Auction"),
        required=False,
        max_length=60,
        help_text=_("Its code. Leave it empty for each auction at the point."),
    )
    organisation: Any = forms.ModelChoiceField(
        None, label=_("Network user"), required=False, empty_label=_("Each"), to_field_name="eic"
    )


class UnbundledForm(_PointForm):
    gas_year = WholeNumberField(label=_("Gas year starting in"))
    field_order = ["point", "gas_year"]


class _AtOwnPoint(FormPage):
    access = Permission.SET_LIMITS
    submit_label = _("Set the limit")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        points = queries.points_of(self.actor.organisation)
        form.fields["point"].choices = [(point.place_key, str(point)) for point in points]
        if "organisation" in form.fields:
            form.fields["organisation"].queryset = queries.network_users()
        return form


class SetCapacityLimit(_AtOwnPoint):
    title = _("Set a capacity limit")
    lead = _("An auction's limit goes before the point's, and a user's own before everybody's.")
    form_class = CapacityForm
    cancel_url = reverse_lazy("capacity-limits")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        key, code = data.pop("point"), data.pop("auction").upper()
        operations.set_capacity_limit(actor=self.actor, place_key=key, auction_code=code, **data)
        return self.done(_("The limit is set."), "capacity-limits")


class SetUnbundledLimit(_AtOwnPoint):
    title = _("Set an unbundled limit")
    lead = _("Set it before the auction's offer is fixed.")
    form_class = UnbundledForm
    cancel_url = reverse_lazy("unbundled-limits")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_unbundled_limit(actor=self.actor, place_key=data.pop("point"), **data)
        return self.done(_("The limit is set."), "unbundled-limits")


class LiftCapacityLimit(FormPage):
    access = Permission.SET_LIMITS
    title = _("Lift this limit?")
    submit_label = _("Lift the limit")
    cancel_url = reverse_lazy("capacity-limits")
    dangerous = True

    def own(self) -> QuerySet[Any]:
        return queries.capacity_limits(self.actor)

    def load(self) -> None:
        self.limit = get_object_or_404(self.own(), pk=self.kwargs["pk"])
        self.lead = str(self.limit)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.lift(actor=self.actor, limit=self.limit)
        return self.done(_("The limit is lifted."), str(self.cancel_url))


class LiftUnbundledLimit(LiftCapacityLimit):
    cancel_url = reverse_lazy("unbundled-limits")

    def own(self) -> QuerySet[Any]:
        return queries.unbundled_limits(self.actor)
