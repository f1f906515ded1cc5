"""What a place's operators ask of a bidder, and the prompt that says so on an auction's page."""

from typing import Any

from auctions.lifecycle.models import Auction
from auctions.network import places
from auctions.validation import operations, queries
from participants.organisations.models import Organisation
from participants.terms import operations as terms
from participants.terms.models import Transaction
from participants.terms.queries import unaccepted
from portal.markets.models import Market
from portal.web.request import PageRequest


def is_validated(organisation: Organisation, market: Market, place: Any) -> None:
    operations.require_validated(organisation, place)


def has_accepted_terms(organisation: Organisation, market: Market, place: Any) -> None:
    terms.require_accepted(
        organisation, operators=places.operators_query(place), transaction=Transaction.PRIMARY_BID
    )


def prompt_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    organisation, place = request.actor.organisation, places.bidding_place(auction)
    if auction.next_transition_at is None or not organisation.is_approved:
        return None
    asked: Any = {
        "operators": places.operators_query(place),
        "transaction": Transaction.PRIMARY_BID,
    }
    editions = unaccepted(organisation, **asked)
    # Nobody should learn of new terms in the last minute before the gate.
    at_the_gate = unaccepted(organisation, **asked, at=auction.closes_at)
    context = {
        "editions": editions,
        "coming": [edition for edition in at_the_gate if edition not in editions],
        "validations": [
            queries.between(organisation, operator)
            for operator in queries.lacking(organisation, place)
        ],
    }
    return {**context, "auction": auction, "place": place} if any(context.values()) else None
