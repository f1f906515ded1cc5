"""What an event says: figures that are public, and under `own` the receiver's own.

Nothing here reads a bid, so no sealed figure can reach a payload.
"""

from decimal import Decimal
from typing import Any

from django.conf import settings
from django.urls import reverse

from auctions.curtailment.models import Curtailment, Cut
from auctions.gas_bids.models import GasAllocation, GasResult
from auctions.gas_bids.progress import PublicRound
from auctions.lifecycle.models import Auction
from auctions.results.models import Allocation, SlotResult
from settlement.invoicing.models import Invoice

Data = dict[str, Any]


def _link(route: str, *arguments: str) -> str:
    return settings.TIELINE_URL + reverse(route, args=arguments)


def _plain(number: Decimal | None) -> str | None:
    return None if number is None else f"{number.normalize():f}"


def auction(subject: Auction) -> Data:
    return {
        "auction": subject.code,
        "commodity": subject.commodity,
        "market": subject.market.code,
        "place": subject.place.code,
        "period_start": subject.period_start,
        "period_end": subject.period_end,
        "unit": subject.unit,
        "currency": subject.currency,
        "is_practice": subject.is_practice,
        "url": _link("api-auction", subject.code),
    }


def gate(subject: Auction) -> Data:
    return {"round": subject.round, "opens_at": subject.opens_at, "closes_at": subject.closes_at}


def clock_round(public: PublicRound) -> Data:
    return {
        "round": public.number,
        "kind": public.kind,
        "premium": _plain(public.premium),
        "price": _plain(public.price),
        "offered": public.offered,
    }


def results(subject: Auction) -> Data:
    if subject.is_gas:
        result = GasResult.objects.get(auction=subject)
        return {
            "offered": result.offered,
            "requested": result.requested,
            "allocated": result.allocated,
            "premium": _plain(result.premium),
            "price": _plain(result.price),
            "is_void": result.is_void,
            "url": _link("api-gas-result", subject.code),
        }
    slots = SlotResult.objects.filter(auction=subject).defer("packed_curve").order_by("number")
    return {
        "slots": [
            {"requested": slot.requested, "allocated": slot.allocated, "price": slot.marginal_price}
            for slot in slots
        ],
        "url": _link("api-results", subject.code),
    }


def own_results(subject: Auction) -> dict[int, Data]:
    """By organisation."""
    if subject.is_gas:
        return {
            row.organisation_id: {"requested": row.requested, "allocated": row.allocated}
            for row in GasAllocation.objects.filter(auction=subject).defer("packed")
        }
    return {
        row.organisation_id: {"allocated": row.quantities, "due": row.due}
        for row in Allocation.objects.filter(auction=subject).defer("packed_awards")
    }


def curtailment(subject: Curtailment) -> Data:
    return {
        "curtailment": subject.number,
        "market": subject.border.market.code,
        "place": subject.border.code,
        "start": subject.start,
        "end": subject.end,
        "trigger": subject.trigger,
        "reason": subject.reason,
        "currency": subject.currency,
        "url": _link("api-curtailment", subject.number),
    }


def own_cuts(subject: Curtailment) -> dict[int, Data]:
    return {
        cut.organisation_id: {
            "before": cut.before,
            "after": cut.after,
            "reimbursement": cut.reimbursement,
        }
        for cut in Cut.objects.filter(curtailment=subject)
    }


def invoice(subject: Invoice) -> Data:
    return {
        "invoice": subject.number,
        "kind": subject.kind,
        "issue_date": subject.issue_date,
        "due_date": subject.due_date,
        "total": subject.total,
        "currency": subject.currency,
        "payment_reference": subject.payment_reference,
        "url": _link("api-invoice", subject.number),
    }
