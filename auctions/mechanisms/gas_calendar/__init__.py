"""Gas days, the CAM NC auction calendar, and the times of a clock auction's rounds.

Rules are in Central European time. Instants are returned in UTC, where a difference is the time
that really passes.
"""

from auctions.mechanisms.gas_calendar.days import (
    ZONE,
    Period,
    day_period,
    gas_day,
    gas_year,
    month_period,
    quarter_period,
    year_period,
)
from auctions.mechanisms.gas_calendar.rounds import CAM_ROUNDS, RoundTiming
from auctions.mechanisms.gas_calendar.rules import (
    CLOCK_PRODUCTS,
    PRODUCTS,
    AuctionDate,
    Product,
    deadlines,
)
from auctions.mechanisms.gas_calendar.schedule import (
    Entry,
    Moves,
    auctions,
    check_move,
    interruptible_after,
    void_at,
)

__all__ = [
    "CAM_ROUNDS",
    "CLOCK_PRODUCTS",
    "PRODUCTS",
    "ZONE",
    "AuctionDate",
    "Entry",
    "Moves",
    "Period",
    "Product",
    "RoundTiming",
    "auctions",
    "check_move",
    "day_period",
    "deadlines",
    "gas_day",
    "gas_year",
    "interruptible_after",
    "month_period",
    "quarter_period",
    "void_at",
    "year_period",
]
