from datetime import date
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.contracts.models import Contract, Deal
from auctions.gas.models import Runtime
from auctions.mechanisms.gas_calendar.days import day_period
from auctions.rights.models import Holding
from participants.organisations.models import Organisation
from portal.access import Actor
from portal.web.forms import DayField
from portal.web.lists import DayFilter, SearchFilter


def confirmation_key(organisation: Organisation, code: str) -> str:
    """The key of the signed confirmation of a participant or an operator, once it is made."""
    return f"gas-confirmation:{code}:{organisation.pk}"


def took_part(organisation: Organisation, code: str) -> bool:
    """Whether the sale is concluded, and this participant has a confirmation coming."""
    return Deal.objects.filter(organisation=organisation, reference=code).exists()


def contracts() -> QuerySet[Contract]:
    return Contract.objects.select_related("organisation", "operator").order_by("-deal", "number")


def copy_for(actor: Actor, contract: Contract) -> str:
    """The key of the actor's own confirmation. The platform gets the network user's."""
    holder = contract.organisation if actor.is_platform else actor.organisation
    return confirmation_key(holder, contract.reference)


def movements(organisation: Organisation) -> QuerySet[Holding]:
    return Holding.objects.filter(organisation=organisation).exclude(grade="").order_by("-pk")


class GasDayFilter(django_filters.DateFilter):
    """Keeps periods that reach into the gas day: `end` from that day on, `start` up to it."""

    field_class = DayField

    def filter(self, qs: QuerySet[Any], value: date | None) -> QuerySet[Any]:
        if not value:
            return qs
        day = day_period(value)
        if self.field_name == "end":
            return qs.filter(end__gt=day.start)
        return qs.filter(start__lt=day.end)


class ContractFilters(django_filters.FilterSet):
    search = SearchFilter(
        *("number", "reference", "snapshot__point", "snapshot__point_eic"),
        *("organisation__name", "organisation__eic", "operator__name"),
        label=_("Number, auction, point or party"),
    )
    runtime = django_filters.ChoiceFilter(
        label=_("Product"), choices=Runtime.choices, empty_label=_("Any")
    )
    since = GasDayFilter("end", label=_("Gas days from"))
    until = GasDayFilter("start", label=_("Gas days to"))
    concluded_since = DayFilter("concluded_at", "date__gte", label=_("Concluded from"))


class MovementFilters(django_filters.FilterSet):
    search = SearchFilter("source", label=_("Auction or other source"))
    since = GasDayFilter("end", label=_("Gas days from"))
    until = GasDayFilter("start", label=_("Gas days to"))


class WindowForm(forms.Form):
    since = DayField(label=_("Gas days from"), required=False)
    until = DayField(label=_("Gas days to"), required=False)
