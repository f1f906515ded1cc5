from typing import Any

import django_filters
from django.db.models import Exists, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from participants.agreements.models import Agreement, TrustRoot
from participants.organisations.models import Organisation
from portal.access import Actor
from portal.errors import Forbidden
from portal.markets.models import Market
from portal.prepared import prepared
from portal.web.lists import SearchFilter

Status = Agreement.Status


def agreements() -> QuerySet[Agreement]:
    return Agreement.objects.select_related("organisation", "market").order_by("-pk")


def visible_to(actor: Actor) -> QuerySet[Agreement]:
    """The platform sees none that belongs to a draft."""
    if not actor.is_platform:
        return agreements()
    return agreements().filter(Q(application=None) | Q(application__submitted_at__isnull=False))


def concluded() -> QuerySet[Agreement]:
    return agreements().filter(status__in=[Status.IN_FORCE, Status.ENDED])


def of_application(application: Any) -> QuerySet[Agreement]:
    return agreements().filter(application=application).exclude(status=Status.VOID).order_by("pk")


def in_force(organisation: Organisation) -> QuerySet[Agreement]:
    return Agreement.objects.filter(organisation=organisation, status=Status.IN_FORCE)


def markets_to_join(organisation: Organisation) -> QuerySet[Market]:
    markets = Market.objects.order_by("pk")
    if organisation.status == Organisation.Status.TERMINATED:
        return markets
    joined = list(in_force(organisation).values_list("market", flat=True))
    return markets.none() if None in joined else markets.exclude(pk__in=joined)


@prepared
def _covering(organisation: Any, market: int) -> QuerySet[Agreement, tuple[int]]:
    return in_force(organisation).filter(Q(market=market) | Q(market=None)).values_list("pk")


def lacks_agreement(organisation: Any, market: Any, place_key: Any) -> Any:
    return ~Exists(_covering.build(organisation, market))


def require_in_force(organisation: Organisation, market: Market, place: Any) -> None:
    """CH-IT Art. 5.2(a)."""
    if not _covering(organisation=organisation.pk, market=market.pk):
        message = _(
            "%(name)s has no participation agreement in force for %(market)s. Its administrator "
            "can apply for one under Company details."
        )
        names = {"name": organisation.name, "market": market.name}
        raise Forbidden(message % names, code="no_agreement")


def trust_roots() -> QuerySet[TrustRoot]:
    return TrustRoot.objects.order_by("name", "pk")


class AgreementFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic", "market__name", "reference")


class TrustRootFilters(django_filters.FilterSet):
    search = SearchFilter("name", "fingerprint")
