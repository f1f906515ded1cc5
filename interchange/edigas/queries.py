from decimal import Decimal

from django.db.models import QuerySet

from auctions.gas.models import GasAuction
from auctions.gas_bids.lines import Line
from auctions.lifecycle.models import Auction
from interchange.edigas.models import Alias, BidDocument
from participants.organisations.models import Organisation


def documents_by_bid(organisation: Organisation, auction: Auction) -> dict[Line, BidDocument]:
    """For each bid that an AUCBID placed, the last one that did."""
    own = BidDocument.objects.filter(organisation=organisation, auction=auction).order_by("pk")
    return {document.line: document for document in own if document.line}


def aliases(kind: Alias.Kind, given_by: str) -> QuerySet[Alias]:
    return Alias.objects.filter(kind=kind, given_by=given_by).order_by("-pk")


def surcharge(gas: GasAuction, premium: Decimal) -> Decimal:
    """A premium as money for one unit, in the auction's currency: Edig@s has no per cent."""
    return gas.pricing.total(premium) - gas.reserve_price
