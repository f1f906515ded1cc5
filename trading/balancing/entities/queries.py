from collections.abc import Iterator

import django_filters
from django.db.models import F, Q, QuerySet
from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from participants.agreements.queries import in_force
from participants.organisations import eligibility
from participants.organisations.models import Organisation
from portal.access import Actor
from portal.documents.models import Document
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem
from trading.balancing.access import areas
from trading.balancing.models import Area, Entity, IndivisibleApplication, Status

DECISION_WORKING_DAYS = 10  # orders the work queue; the rulebook sets no deadline


class _NoPlace:
    """An area is no border or point, so no operator's conditions for capacity apply in it."""

    place_key = ""
    operators = Area.objects.none().annotate(organisation=F("operator"))


def require_eligible(organisation: Organisation, area: Area) -> None:
    eligibility.require_eligible(organisation, area.market, _NoPlace)


def areas_open_to(organisation: Organisation) -> QuerySet[Area]:
    markets = list(in_force(organisation).values_list("market", flat=True))
    return areas() if None in markets else areas().filter(market__in=markets)


def concerns(organisation: Organisation) -> bool:
    """Whether a network user has an entity, or could register one."""
    return entities().exists() or areas_open_to(organisation).exists()


def entities() -> QuerySet[Entity]:
    found = Entity.objects.select_related("area__market", "area__operator", "provider")
    return found.order_by("code", "pk")


def applications() -> QuerySet[IndivisibleApplication]:
    found = IndivisibleApplication.objects.select_related(
        "entity__area__market", "entity__provider"
    )
    return found.order_by("-pk")


def documents(application: IndivisibleApplication) -> list[Document]:
    with scopes_disabled():  # they are the provider's, and the operator must read them
        found = Document.objects.filter(pk__in=application.document_ids).defer("content")
        return sorted(found, key=lambda each: application.document_ids.index(each.pk))


def document(application: IndivisibleApplication, number: int) -> Document:
    if not 1 <= number <= len(application.document_ids):
        raise Http404
    with scopes_disabled():
        return Document.objects.get(pk=application.document_ids[number - 1])


def waiting(actor: Actor) -> Iterator[WorkItem]:
    own = Q(area__operator=actor.organisation_id)
    found: list[tuple[object, Entity, Entity | IndivisibleApplication]] = [
        (_("Balancing entity"), each, each)
        for each in entities().filter(own, status=Status.APPLIED)
    ]
    found += [
        (_("Indivisible steps"), each.entity, each)
        for each in applications().filter(
            entity__area__operator=actor.organisation_id, status=Status.APPLIED
        )
    ]
    for kind, entity, record in found:
        due_at = entity.area.market.calendar.deadline(record.applied_at, DECISION_WORKING_DAYS)
        title = f"{entity.code}, {entity.provider.name}"
        yield WorkItem(str(kind), title, due_at, record.get_absolute_url())


class EntityFilters(django_filters.FilterSet):
    search = SearchFilter("code", "name", "provider__name", "area__name", "area__code")
    kind = django_filters.ChoiceFilter(label=_("Type"), choices=Entity.Kind.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Status.choices)


class ApplicationFilters(django_filters.FilterSet):
    search = SearchFilter("entity__code", "entity__name", "entity__provider__name")
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Status.choices)
