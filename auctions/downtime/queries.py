from collections.abc import Iterator
from datetime import datetime

from django.db.models import Count, F, Min, QuerySet
from django.utils.translation import gettext as _

from auctions.downtime.models import Downtime
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import Auction, Status
from portal.access import Actor
from portal.web.work import WorkItem


def downtimes() -> QuerySet[Downtime]:
    return Downtime.objects.annotate(gates=Count("auctions")).order_by("-since")


def auctions_of(downtime: Downtime) -> QuerySet[Auction]:
    return downtime.auctions.select_related("market", "border", "point", "gas").order_by("pk")


def cancellable(actor: Actor, downtime: Downtime) -> QuerySet[Auction]:
    return lifecycle.cancellable(actor).filter(pk__in=downtime.auctions.all())


def gates_between(start: datetime, end: datetime) -> list[Auction]:
    """Auctions in which somebody could have bid for something until a gate in that time."""
    found = Auction.objects.filter(
        closes_at__gt=start, closes_at__lt=end, is_shadow=False, is_practice=False
    )
    found = found.exclude(status=Status.PAUSED).exclude(cancelled_at__lt=F("closes_at"))
    return [auction for auction in found.order_by("pk") if any(auction.offered)]


def undecided(actor: Actor) -> Iterator[WorkItem]:
    waiting = Downtime.objects.filter(decided_at=None)
    for downtime in waiting.annotate(due_at=Min("auctions__results_due_at")):
        yield WorkItem(
            kind=_("Gate in downtime"),
            title=_("Down since %s") % downtime,
            due_at=downtime.due_at,
            url=downtime.get_absolute_url(),
            rule="CH-IT Art. 34.3, RBP Art. 9.2.7",
        )
