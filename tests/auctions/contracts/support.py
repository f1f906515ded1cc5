from datetime import date
from decimal import Decimal

from auctions.contracts.terms import Bid, Sale, Seller
from auctions.mechanisms.gas_calendar.days import quarter_period
from auctions.mechanisms.tariffs import Pricing, Tariff
from portal import time

QUARTER = quarter_period(date(2027, 10, 1))  # 745, 720 and 744 hours


def bid(quantity, premium, allocated, paid=None, **more):
    paid = Decimal(paid or premium) if allocated else None
    return Bid("G-000001-0004-001", time.now(), quantity, Decimal(premium), allocated, paid, **more)


def sale(point, bids, *, sides=slice(None), **changes):
    """By default a bundled firm quarter, at reserve prices of 1 and 3 EUR. `bids` are by actor."""
    sellers = [
        Seller(each.organisation_id, each.side, f"NOM-{each.side.upper()}")
        for each in point.operators.all()
    ][sides]
    terms = {
        "reference": "NORTH-Q4",
        "place": point,
        "start": QUARTER.start,
        "end": QUARTER.end,
        "runtime": "quarterly",
        "unit": "kWh/h",
        "procedure": "Uniform price",
        "opened_at": time.now(),
        "closed_at": time.now(),
        "sellers": sellers,
        "pricing": Pricing([Tariff(Decimal(1)), Tariff(Decimal(3))][: len(sellers)]),
        "bids": {actor.organisation_id: own for actor, own in bids},
    }
    return Sale(**terms | changes)
