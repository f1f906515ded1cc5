"""An operator's network users: validations, contracts and balancing groups."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from auctions.network import places
from auctions.validation import forms, operations, queries
from auctions.validation.models import TONES, BalancingGroup, Contract, Status
from auctions.validation.views import facts
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.access import Permission
from portal.web.lists import Action, CodeColumn, ListPage, Table, WhenColumn
from portal.web.pages import FormPage


class NetworkUserTable(Table):
    name = tables.Column(_("Network user"), linkify=("network-user", [tables.A("eic")]))
    eic = CodeColumn(_("EIC"))
    wants = tables.Column(_("Wants"))
    standing = tables.Column(_("Validation"))
    extent = tables.Column(_("For"))
    requested_at = WhenColumn(_("Open request"))

    def render_standing(self, value: str) -> str:
        tone, label = TONES.get(value, ""), Status(value).label
        return format_html('<span class="badge {}">{}</span>', tone, label)

    def value_standing(self, record: Any) -> str:
        return str(Status(record.standing).label)


class NetworkUsers(ListPage):
    access = Permission.FOLLOW_SALES
    title = _("Network users")
    table_class = NetworkUserTable
    filterset_class = queries.NetworkUserFilters
    empty_text = _("Network users appear here once the platform has admitted them.")

    def load(self) -> None:
        operator = self.actor.organisation
        self.names = {place.place_key: str(place) for place in places.places_of(operator)}
        if required := queries.place_names(operator, queries.required_keys(operator)):
            self.lead = _("Bidding needs your validation at: %s.") % ", ".join(required)
        else:
            self.lead = _("Bidding needs your validation nowhere at present.")

    def rows(self) -> QuerySet[Organisation]:
        return queries.network_users(self.actor.organisation)

    def records(self, rows: Any) -> list[Any]:
        users = list(rows)
        for user in users:
            wanted = [code for code in user.wanted_borders if code in self.names.values()]
            granted = [name for key, name in self.names.items() if key in (user.place_keys or ())]
            user.wants = ", ".join(wanted)
            user.extent = str(_("the whole network")) if user.whole_network else ", ".join(granted)
        return users

    def actions(self) -> list[Action]:
        action = Action(_("Choose where validation is needed"), reverse("validation-places"))
        return [action] if self.actor.can(Permission.VALIDATE_USERS) else []


class RequiredPlaces(FormPage):
    access = Permission.VALIDATE_USERS
    title = _("Where validation is needed")
    lead = _(
        "From the moment that you save, bids at these places are refused from everybody whom you "
        "have not validated, and they are told so. Bids already registered stand."
    )
    form_class = forms.PlacesForm
    cancel_url = reverse_lazy("network-users")

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "operator": self.actor.organisation}

    def get_initial(self) -> dict[str, Any]:
        return {"place_keys": list(queries.required_keys(self.actor.organisation))}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.require_at(actor=self.actor, **data)
        return self.done(_("Saved. It applies from now."), "network-users")


class _UserPage(FormPage):
    access = Permission.VALIDATE_USERS

    def load(self) -> None:
        self.user = get_object_or_404(queries.admitted(Kind.NETWORK_USER), eic=self.kwargs["eic"])
        self.validation = queries.between(self.user, self.actor.organisation)
        self.address = reverse("network-user", args=[self.user.eic])

    def part(self, model: Any) -> Any:
        return get_object_or_404(model.objects, validation=self.validation.pk, pk=self.kwargs["pk"])


class NetworkUser(_UserPage):
    access = Permission.FOLLOW_SALES
    template_name = "auctions/validation/network_user.html"
    form_class = forms.DecisionForm

    def load(self) -> None:
        if self.request.method == "POST":
            self.actor.require(Permission.VALIDATE_USERS)
        super().load()
        self.title = self.user.name

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "operator": self.actor.organisation}

    def get_initial(self) -> dict[str, Any]:
        """What stands, with what is asked for."""
        validation = self.validation
        asks_for_all = bool(validation.requested_at and not validation.requested_keys)
        return {
            "whole_network": validation.whole_network or asks_for_all,
            "place_keys": validation.place_keys + validation.requested_keys,
        }

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        own = {str(place) for place in places.places_of(self.actor.organisation)}
        wants = [code for code in self.user.wanted_borders if code in own]
        return super().get_context_data(
            **facts(self.validation),
            wants=wants,
            offers_form=self.actor.can(Permission.VALIDATE_USERS),
            **kwargs,
        )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        reason = data.pop("reason")
        match self.request.POST.get("decision"):
            case "refuse":
                operations.refuse(actor=self.actor, organisation=self.user, reason=reason)
            case "revoke":
                operations.revoke(actor=self.actor, organisation=self.user, reason=reason)
            case _:
                operations.validate(actor=self.actor, organisation=self.user, **data)
        return self.done(_("Saved. %s has been told.") % self.user, self.address)


class ContractPage(_UserPage):
    template_name = "auctions/validation/contract.html"
    form_class = forms.ContractForm

    def load(self) -> None:
        super().load()
        self.contract = self.part(Contract) if "pk" in self.kwargs else None
        self.title = _("Contract with %s") % self.user
        self.cancel_url = self.address

    def get_initial(self) -> dict[str, Any]:
        names = forms.ContractForm.base_fields if self.contract else ()
        return {name: getattr(self.contract, name) for name in names}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        if self.contract and "remove" in self.request.POST:
            operations.remove_contract(actor=self.actor, contract=self.contract)
            return self.done(_("The contract is removed."), self.address)
        operations.save_contract(
            actor=self.actor, organisation=self.user, contract=self.contract, **data
        )
        return self.done(_("The contract is recorded."), self.address)


class AddGroup(_UserPage):
    form_class = forms.GroupForm

    def load(self) -> None:
        super().load()
        self.title = _("Balancing group of %s") % self.user
        self.cancel_url = self.address

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        group = operations.add_group(actor=self.actor, organisation=self.user, **data)
        return self.done(_("The balancing group %s is recorded.") % group, self.address)


class RetireGroup(_UserPage):
    lead = _("New bids can no longer name it. Add its code again to bring it back.")
    submit_label = _("Retire")
    dangerous = True

    def load(self) -> None:
        super().load()
        self.group = self.part(BalancingGroup)
        self.title = _("Retire the balancing group %s") % self.group
        self.cancel_url = self.address

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.retire_group(actor=self.actor, group=self.group)
        return self.done(_("The balancing group is retired."), self.address)
