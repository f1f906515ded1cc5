"""The default auction dates of CAM NC, and the editing deadlines of RBP Art. 4."""

from calendar import MONDAY, TUESDAY
from datetime import UTC, date, datetime, timedelta
from typing import Literal, NamedTuple, get_args

from auctions.mechanisms.gas_calendar.days import at, local
from portal.periods import add_months

Product = Literal["yearly", "quarterly", "monthly", "daily", "within_day"]

PRODUCTS: tuple[Product, ...] = get_args(Product)
CLOCK_PRODUCTS = PRODUCTS[:3]

_EVERY_MONTH = tuple(range(1, 13))
# By product and firmness: the months, the weekday, and which such weekday of the month.
_DATES: dict[tuple[Product, bool], tuple[tuple[int, ...], int, int]] = {
    ("yearly", True): ((7,), MONDAY, 1),
    ("yearly", False): ((7,), MONDAY, 3),
    ("quarterly", True): ((8, 11, 2, 5), MONDAY, 1),
    ("quarterly", False): ((9, 12, 3, 6), MONDAY, 1),
    ("monthly", True): (_EVERY_MONTH, MONDAY, 3),
    ("monthly", False): (_EVERY_MONTH, TUESDAY, 4),
}
# Minutes from the first and the second deadline to the opening.
_MINUTES: dict[tuple[Product, bool], tuple[int, int]] = {
    ("daily", True): (80, 8),
    ("daily", False): (8, 3),
    ("within_day", True): (10, 6),
    ("within_day", False): (8, 3),
}


class AuctionDate(NamedTuple):
    """The auctions of one product and firmness that the default rules put on one date."""

    product: Product
    firm: bool
    day: date

    @property
    def exists(self) -> bool:
        if self.product not in CLOCK_PRODUCTS:
            return True
        months, weekday, which = _DATES[self.product, self.firm]
        found = (self.day.weekday(), (self.day.day + 6) // 7)
        return self.day.month in months and found == (weekday, which)


def deadlines(product: Product, firm: bool, opens_at: datetime) -> tuple[datetime, datetime]:
    """The first (publishing) and the second editing deadline of an auction."""
    shown, opens_at = local(opens_at), opens_at.astimezone(UTC)
    if product not in CLOCK_PRODUCTS:
        first, second = _MINUTES[product, firm]
        return opens_at - timedelta(minutes=first), opens_at - timedelta(minutes=second)
    if firm and product == "yearly":
        day = add_months(shown.date(), -1)
    else:
        day = shown.date() - timedelta(weeks=2 if firm and product == "quarterly" else 1)
    return at(day, shown.time()), opens_at - timedelta(minutes=65 if firm else 5)
