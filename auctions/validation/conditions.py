"""What a place's operators ask of a bidder, and the prompt that says so on an auction's page."""

from datetime import datetime
from itertools import chain
from typing import Any

from django.utils.functional import SimpleLazyObject

from auctions.gas.models import Arrangement
from auctions.lifecycle.models import Auction
from auctions.network import places
from auctions.validation import operations, queries
from participants.organisations.models import Organisation
from participants.terms import operations as terms
from participants.terms.models import Edition, Transaction
from participants.terms.queries import unaccepted
from portal.markets.models import Market
from portal.web.request import PageRequest


def is_validated(organisation: Organisation, market: Market, place: Any) -> None:
    operations.require_validated(organisation, place)


def has_accepted_terms(organisation: Organisation, market: Market, place: Any) -> None:
    operators: Any = SimpleLazyObject(lambda: places.operator_ids(place))  # seldom needed
    terms.require_accepted(organisation, operators=operators, transaction=Transaction.PRIMARY_BID)


def prompt_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    organisation = request.actor.organisation
    if auction.next_transition_at is None or not organisation.is_approved:
        return None
    sold_at = places.bidding_places(auction)
    asked: list[tuple[Any, str]] = [
        (places.operators_query(place), Transaction.PRIMARY_BID) for place in sold_at
    ]
    if auction.is_gas and auction.gas.arrangement == Arrangement.INCREMENTAL:
        asked.append((auction.gas.operators, Transaction.INCREMENTAL_BID))

    def missing(at: datetime | None) -> list[Edition]:
        found = (unaccepted(organisation, operators=o, transaction=t, at=at) for o, t in asked)
        return list(dict.fromkeys(chain.from_iterable(found)))

    # Nobody should learn of new terms in the last minute before the gate.
    editions, at_the_gate = missing(None), missing(auction.closes_at)
    context = {
        "editions": editions,
        "coming": [edition for edition in at_the_gate if edition not in editions],
        "validations": [
            (place, queries.between(organisation, operator))
            for place in sold_at
            for operator in queries.lacking(organisation, place)
        ],
    }
    return {**context, "auction": auction} if any(context.values()) else None
