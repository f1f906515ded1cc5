"""The explicit auction of electricity capacity (CH-IT intraday allocation rules, Art. 28-33)."""

from auctions.mechanisms.explicit.allocation import BrokenInvariant
from auctions.mechanisms.explicit.capacity import over_offer
from auctions.mechanisms.explicit.clearing import clear, clear_pool
from auctions.mechanisms.explicit.credit import obligation
from auctions.mechanisms.explicit.terms import (
    OBLIGATION_ORDERS,
    Bid,
    Case,
    Credit,
    Result,
    SlotResult,
)

__all__ = [
    "OBLIGATION_ORDERS",
    "Bid",
    "BrokenInvariant",
    "Case",
    "Credit",
    "Result",
    "SlotResult",
    "clear",
    "clear_pool",
    "obligation",
    "over_offer",
]
