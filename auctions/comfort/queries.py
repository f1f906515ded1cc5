from itertools import islice

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.comfort.models import ComfortBid
from auctions.gas.models import Runtime
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Auction, Status
from participants.organisations.models import Organisation
from portal.web.lists import SearchFilter


def comfort_bids(organisation: Organisation) -> QuerySet[ComfortBid]:
    found = ComfortBid.objects.filter(organisation=organisation)
    return found.select_related("point", "operator", "changed_by").order_by("-pk")


def coming(comfort: ComfortBid, most: int = 10) -> list[Auction]:
    """The next auctions that match, of those that exist already."""
    waiting = lifecycle.under_way(GAS).filter(
        point=comfort.point_id,
        gas__runtime=comfort.runtime,
        status__in=(Status.SETTING, Status.SET, Status.PENDING),
    )
    return list(islice(filter(comfort.matches, waiting), most))


class ComfortFilters(django_filters.FilterSet):
    search = SearchFilter("point__name", "point__code", "point__eic")
    runtime = django_filters.ChoiceFilter(
        label=_("Product"), choices=Runtime.choices, empty_label=_("Any")
    )
