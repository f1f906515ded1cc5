from collections.abc import Iterable
from datetime import datetime
from typing import Any

import django_filters
from django.db.models import Case, DateTimeField, Exists, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from participants.organisations.models import Organisation
from participants.organisations.queries import network_users
from participants.terms.models import (
    Acceptance,
    Basis,
    Demand,
    Edition,
    Stage,
    Subject,
    Transaction,
)
from portal import time
from portal.prepared import prepared
from portal.web.lists import SearchFilter

Operators = Iterable[Organisation | int] | QuerySet[Any]


def _replaced(at: Any) -> Exists:
    return Exists(
        Edition.objects.filter(
            series=OuterRef("series"), version__gt=OuterRef("version"), in_force_at__lte=at
        )
    )


def in_force(at: Any) -> QuerySet[Edition]:
    return Edition.objects.filter(~_replaced(at), in_force_at__lte=at).defer("text")


def editions(reader: Organisation | None = None) -> QuerySet[Edition]:
    """Newest first, with their `status`, and the `basis` of the reader's acceptance if any."""
    now = time.now()
    stage = Case(
        # A version that a later one overtakes never enters into force.
        When(_replaced(now) | _replaced(OuterRef("in_force_at")), then=Value(Stage.REPLACED)),
        When(in_force_at__gt=now, then=Value(Stage.UPCOMING)),
        default=Value(Stage.IN_FORCE),
    )
    found: Any = Edition.objects.select_related("market", "publisher").defer("text")
    if reader:
        own = Acceptance.objects.filter(edition=OuterRef("pk"), organisation=reader)
        found = found.annotate(basis=Subquery(own.values("basis")))
    return found.annotate(status=stage).order_by("-pk")


def current(reader: Organisation | None = None) -> QuerySet[Edition]:
    """In force, or announced."""
    found: Any = editions(reader)
    return found.exclude(status=Stage.REPLACED)


def demanded(operator: Organisation) -> list[Transaction]:
    demand = Demand.objects.filter(operator=operator).first()
    return [kind for kind in Transaction if demand and kind in demand.transactions]


@prepared
def _demanded(organisation: int, transaction: str, at: Any) -> QuerySet[Edition]:
    demands = Demand.objects.filter(transactions__contains=[transaction])
    # The caller may act for the other side of a trade, whose scope would hide the acceptance.
    with scopes_disabled():
        accepted = Acceptance.objects.filter(edition=OuterRef("pk"), organisation=organisation)
    terms = in_force(Coalesce(at, time.Now(), output_field=DateTimeField())).filter(
        ~Exists(accepted), subject=Subject.OPERATOR_TERMS, publisher__in=demands.values("operator")
    )
    return terms.select_related("publisher").order_by("pk")


def may_lack_bidding_terms(organisation: Any, market: Any, place_key: Any) -> Exists:
    return Exists(_demanded.build(organisation, Transaction.PRIMARY_BID.value, time.Now()))


def unaccepted(
    organisation: Organisation,
    *,
    operators: Operators,
    transaction: str,
    at: datetime | None = None,
) -> list[Edition]:
    """The operators' terms that the organisation must accept before such a transaction."""
    kind = Transaction(transaction).value
    editions = _demanded(organisation=organisation.pk, transaction=kind, at=at)
    concerned = {getattr(operator, "pk", operator) for operator in operators} if editions else ()
    return [edition for edition in editions if edition.publisher_id in concerned]


def acceptances() -> QuerySet[Acceptance]:
    found = Acceptance.objects.select_related("edition", "organisation", "accepted_by")
    return found.defer("edition__text").order_by("-pk")


def record_of(edition: Edition) -> QuerySet[Organisation]:
    """Every network user, with how it accepted the version. For its publisher and the platform."""
    own = Acceptance.objects.filter(edition=edition, organisation=OuterRef("pk"))
    with scopes_disabled():  # members' names are public
        users = network_users()
    return users.annotate(
        basis=Coalesce(Subquery(own.values("basis")), Value(edition.default_basis.value)),
        accepted_at=Subquery(own.values("accepted_at")),
        accepted_by=Subquery(own.values("accepted_by__email")),
        in_auction=Subquery(own.values("auction")),
    )


class EditionFilters(django_filters.FilterSet):
    search = SearchFilter("title", "publisher__name", "market__name", "market__code")
    subject = django_filters.ChoiceFilter(
        label=_("Kind"), choices=Subject.choices, empty_label=_("Any")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Stage.choices, empty_label=_("Any")
    )


class RecordFilters(django_filters.FilterSet):
    search = SearchFilter("name", "eic")
    basis = django_filters.ChoiceFilter(
        label=_("Acceptance"), choices=Basis.choices, empty_label=_("Any")
    )


class AcceptanceFilters(django_filters.FilterSet):
    search = SearchFilter("edition__title", "organisation__name", "organisation__eic")
