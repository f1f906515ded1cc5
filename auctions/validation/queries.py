from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.network import places
from auctions.validation.models import (
    TONES,
    BalancingGroup,
    Contract,
    Requirement,
    Status,
    Validation,
)
from participants.organisations.models import Organisation
from participants.organisations.queries import members
from participants.organisations.roles import Kind
from portal import time
from portal.access import Actor
from portal.codes import as_code
from portal.markets.queries import platform_calendar
from portal.prepared import prepared
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem

CONTRACT_WARNING = timedelta(days=30)


def validations() -> QuerySet[Validation]:
    return Validation.objects.select_related("operator", "organisation").order_by("-pk")


def between(organisation: Organisation, operator: Organisation) -> Validation:
    """Unsaved, if the two have had no dealings yet."""
    pair = {"organisation": organisation, "operator": operator}
    found = validations().filter(**pair).first()
    return found or Validation(**pair, parties=[organisation.pk, operator.pk])


@scopes_disabled()  # members' names and codes are public
def admitted(kind: Kind) -> QuerySet[Organisation]:
    return members().filter(kind=kind).exclude(status=Organisation.Status.TERMINATED)


def required_keys(operator: Organisation) -> set[str]:
    return set(Requirement.objects.filter(operator=operator).values_list("place_key", flat=True))


def place_names(operator: Organisation, keys: Iterable[str]) -> list[str]:
    wanted = set(keys)
    return [str(place) for place in places.places_of(operator) if place.place_key in wanted]


def extent(validation: Validation) -> str:
    if validation.whole_network:
        return str(_("the whole network"))
    return ", ".join(place_names(validation.operator, validation.place_keys))


def requested_extent(validation: Validation) -> str:
    names = place_names(validation.operator, validation.requested_keys)
    return ", ".join(names) if validation.requested_keys else str(_("the whole network"))


@prepared
def _unmet(organisation: int, place_key: str) -> QuerySet[Requirement]:
    with scopes_disabled():  # the caller may act for the other side of a trade
        granted = Validation.objects.filter(
            Q(whole_network=True) | Q(place_keys__contains=[place_key]),
            organisation=organisation,
            operator=OuterRef("operator"),
            status=Status.VALIDATED,
        )
    unmet = Requirement.objects.filter(~Exists(granted), place_key=place_key)
    return unmet.select_related("operator").order_by("pk")


def may_lack(organisation: Any, market: Any, place_key: Any) -> Exists:
    return Exists(_unmet.build(organisation, place_key))


def lacking(organisation: Organisation, place: Any) -> list[Organisation]:
    """The operators whose validation the organisation needs at the place, and does not have."""
    unmet = _unmet(organisation=organisation.pk, place_key=place.place_key)
    operators = [each.operator for each in unmet]
    # One that no longer operates the place has no say there.
    present = places.operator_ids(place) if operators else []
    return [operator for operator in operators if operator.pk in present]


def balancing_groups(
    organisation: Organisation, operator: Organisation | int
) -> list[BalancingGroup]:
    """The groups that the organisation may name in a bid to this operator, by code."""
    return list(
        BalancingGroup.objects.filter(
            validation__organisation=organisation, validation__operator=operator, is_active=True
        )
    )


@dataclass(frozen=True)
class Standing:
    """A network user at one place of one operator."""

    place: Any
    operator: Organisation
    required: bool
    status: Status

    @property
    def tone(self) -> str:
        return TONES.get(self.status, "warning" if self.required else "")

    def get_status_display(self) -> str:
        return str(self.status.label)


def standings(organisation: Organisation, operators: Iterable[Organisation]) -> list[Standing]:
    found = []
    for operator in operators:
        validation, required = between(organisation, operator), required_keys(operator)
        for place in places.places_of(operator):
            key = place.place_key
            found.append(Standing(place, operator, key in required, validation.status_at(key)))
    return found


def network_users(operator: Organisation) -> QuerySet[Organisation]:
    """Every network user, with its `standing` at the operator."""
    own = Validation.objects.filter(operator=operator, organisation=OuterRef("pk"))
    return admitted(Kind.NETWORK_USER).annotate(
        standing=Coalesce(Subquery(own.values("status")), Value(Status.NONE.value)),
        whole_network=Subquery(own.values("whole_network")),
        place_keys=Subquery(own.values("place_keys")),
        requested_at=Subquery(own.values("requested_at")),
    )


def ending_contracts() -> QuerySet[Contract]:
    """Those under a standing validation that end soon or have ended, and have no successor."""
    today = time.now().astimezone(platform_calendar().zone).date()
    successors = Contract.objects.filter(
        Q(end_date=None) | Q(end_date__gt=OuterRef("end_date")),
        validation=OuterRef("validation"),
        kind=OuterRef("kind"),
    )
    return Contract.objects.filter(
        ~Exists(successors),
        validation__status=Status.VALIDATED,
        end_date__lte=today + CONTRACT_WARNING,
    ).select_related("validation__organisation", "validation__operator")


def waiting(actor: Actor) -> Iterator[WorkItem]:
    for validation in validations().filter(operator=actor.organisation_id, due_at__isnull=False):
        if validation.due_at:
            yield WorkItem(
                kind=str(_("Validation request")),
                title=validation.organisation.name,
                due_at=validation.due_at,
                url=validation.get_absolute_url(),
                rule="RBP Art. 8.2.1",
            )
    for contract in ending_contracts().filter(validation__operator=actor.organisation_id):
        if contract.end_date:
            yield WorkItem(
                kind=str(_("Contract ends")),
                title=f"{contract.validation.organisation}: {contract}",
                due_at=platform_calendar().close_of_business(contract.end_date),
                url=contract.validation.get_absolute_url(),
                rule="CH-IT Annex 1",
            )


class ValidationFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic", "operator__name")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )


class NetworkUserFilters(django_filters.FilterSet):
    search = SearchFilter("name", "eic")
    standing = django_filters.ChoiceFilter(
        label=_("Validation"), choices=Status.choices, empty_label=_("Any")
    )
    wants = django_filters.CharFilter(label=_("Wants the border"), method="wanting")

    def wanting(self, users: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        return users.filter(wanted_borders__contains=[as_code(code)])
