"""What a company is free to part with: what it holds, less what it has promised.

Everything here reads across tenants, so the caller disables the scopes.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from auctions.contracts.models import Deal
from auctions.rights import ledger, timeline
from auctions.rights.timeline import Run
from participants.ledger.operations import lock_accounts
from portal import formats, locks, time
from portal.errors import Conflict, Invalid
from trading.secondary.models import Block, ContractShare, Promise


def lock(place_key: str) -> None:
    """Trades, surrenders and buy-backs at a place take turns. Read the time after this."""
    locks.acquire(locks.Space.ORDER_BOOK, locks.id_of(f"secondary:{place_key}"))


def lock_for_booking(block: Block, *organisation_ids: int) -> None:
    """Accounts come before holdings, so take both first if a booking may follow a check."""
    lock_accounts(*organisation_ids)
    ledger.lock(block.place_key)


def runs(rows: QuerySet[Promise] | QuerySet[ContractShare], sign: int = 1) -> list[Run]:
    return [Run(start, end, sign * units) for start, end, units in rows.values_list(*Run._fields)]


def standing() -> QuerySet[Promise]:
    return Promise.objects.filter(Q(lapses_at=None) | Q(lapses_at__gt=time.now()))


def _promises(organisation_id: int, block: Block) -> QuerySet[Promise]:
    return standing().filter(
        organisation=organisation_id, place_key=block.place_key, grade=block.grade
    )


def free(organisation_id: int, block: Block, *, apart_from: str = "") -> int:
    """The least in any hour of the block's period."""
    held = ledger.held(organisation_id, block.place_key, block.start, block.end, grade=block.grade)
    promised = runs(_promises(organisation_id, block).exclude(source=apart_from), -1)
    return min(run.quantity for run in timeline.total(held + promised, block.start, block.end))


def require_free(organisation_id: int, block: Block, quantity: int) -> None:
    ledger.require_free(
        organisation_id,
        block.place_key,
        block.run._replace(quantity=quantity),
        promised=runs(_promises(organisation_id, block)),
        grade=block.grade,
    )


def promise(
    organisation_id: int,
    block: Block,
    run: Run,
    *,
    deal: Deal | None = None,
    lapses_at: datetime | None = None,
) -> None:
    Promise.objects.create(
        organisation_id=organisation_id,
        source=block.number,
        place_key=block.place_key,
        grade=block.grade,
        deal=deal,
        lapses_at=lapses_at,
        **run._asdict(),
    )


def promises_of(block: Block) -> QuerySet[Promise]:
    return Promise.objects.filter(source=block.number)


def deals_of(organisation_id: int) -> QuerySet[Deal]:
    """The contracts that the company won, or was assigned a part of. The oldest is first."""
    assigned = ContractShare.objects.filter(organisation=organisation_id).values("deal")
    own = Q(organisation=organisation_id, quantity__gt=0)
    return Deal.objects.filter(own | Q(pk__in=assigned)).order_by("pk")


def share_of(organisation_id: int, deal: Deal) -> list[Run]:
    """Signed runs that add up to the part of the contract that the company answers for."""
    won = [Run(deal.start, deal.end, deal.quantity)] * (deal.organisation_id == organisation_id)
    return won + runs(ContractShare.objects.filter(organisation=organisation_id, deal=deal))


def numbers(deal: Deal) -> list[str]:
    return [deal.number(index) for index in range(len(deal.snapshots))]


def contracts_for(organisation_id: int, block: Block, number: str = "") -> list[Deal]:
    """Those that touch the block, or the one with this number. Either half names a bundle."""
    found = deals_of(organisation_id).filter(
        place_key=block.place_key, grade=block.grade, start__lt=block.end, end__gt=block.start
    )
    deals = [deal for deal in found if not number or number.upper() in numbers(deal)]
    if number and not deals:
        message = _("You have no contract %s for this capacity and period.") % number
        raise Invalid.at("contract", message, code="unknown")
    return deals


def covering(organisation_id: int, block: Block, deals: Iterable[Deal]) -> list[Deal]:
    """Those of the contracts that have the whole block free. With none, a refusal."""
    shortfalls = {deal: next(_short(organisation_id, block, deal), None) for deal in deals}
    if found := [deal for deal, short in shortfalls.items() if short is None]:
        return found
    nothing = block.run._replace(quantity=0)
    best = max(
        filter(None, shortfalls.values()), key=lambda r: (r.start, r.quantity), default=nothing
    )
    message = _(
        "From %(start)s only %(free)s of the %(wanted)s are free under one contract of your own. "
        "Take each contract by itself. What you only have the use of does not count."
    ) % {
        "start": formats.when(best.start),
        "free": formats.number(best.quantity),
        "wanted": formats.number(block.quantity),
    }
    raise Conflict(message, code="not_held")


def _short(organisation_id: int, block: Block, deal: Deal) -> Iterator[Run]:
    promised = runs(_promises(organisation_id, block).filter(deal=deal), -1)
    left = timeline.total(share_of(organisation_id, deal) + promised, block.start, block.end)
    return (run for run in left if run.quantity < block.quantity)
