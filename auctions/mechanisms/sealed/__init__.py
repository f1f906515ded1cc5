"""Gas auctions of one round: uniform price, pro rata and pay as bid (RBP Art. 14, 20, 30)."""

from auctions.mechanisms.sealed.allocation import clear
from auctions.mechanisms.sealed.rules import check_bids, lock
from auctions.mechanisms.sealed.terms import (
    MAX_BIDS,
    MECHANISMS,
    Bid,
    Mechanism,
    Outcome,
    Reason,
    Result,
)

__all__ = [
    "MAX_BIDS",
    "MECHANISMS",
    "Bid",
    "Mechanism",
    "Outcome",
    "Reason",
    "Result",
    "check_bids",
    "clear",
    "lock",
]
