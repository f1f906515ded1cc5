"""The gate: an acknowledged bid counts, and a late one never does.

A bid holds its auction's lock shared, and a transition holds it exclusively. So closing waits for
every bid that has passed the time check, and no bid passes that check while closing runs.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction, Status
from portal import formats, locks, time
from portal.errors import Conflict
from portal.prepared import Read, prepared, together

_CHANGING = ["status", "round", "opens_at", "closes_at", "offered", "specification_version"]


class GateClosed(Conflict):
    code = "gate_closed"


@prepared
def _state(pk: int) -> QuerySet[Auction, Any]:
    return Auction.objects.filter(pk=pk).values_list(*_CHANGING, time.Now())


@contextmanager
def open_round(
    auction: Auction, *, bidder_id: int, reads: Sequence[Read[Any]] = ()
) -> Iterator[datetime]:
    """A transaction in which the round cannot close. Yields the time, and refreshes `auction`.

    `reads` run under the locks, in the round trip that reads the time.
    """
    with transaction.atomic():
        account = locks.Space.CREDIT_ACCOUNT, bidder_id
        locks.acquire(locks.Space.AUCTION, auction.pk, shared=True, then=account)
        together(current := _state.read(list, pk=auction.pk), *reads)
        [(*state, now)] = current.get()
        vars(auction).update(zip(_CHANGING, state, strict=True))
        require_open(auction, now)
        yield now


def require_open(auction: Auction, now: datetime) -> None:
    if auction.is_cancelled:
        raise GateClosed(_("This auction is cancelled, and all bids in it are void."))
    if auction.is_shadow:
        raise Conflict(_("A shadow auction takes default bids only."), code="default_bids_only")
    if auction.is_gas and auction.status not in (Status.ACTIVE, Status.CLOSED):
        message = _("No round is open, so no bid can be placed or changed. Status: %s.")
        raise GateClosed(message % auction.get_status_display())
    if not auction.takes_bids(now):
        message = _("The gate closed on %s. Your last registered bids stand.")
        raise GateClosed(message % formats.when(auction.closes_at, auction.zone, seconds=True))
