"""The demo's recurring products: ID1 and ID2 on CH-IT, and base products in a second market."""

from auctions.calendar.operations import create_product
from auctions.calendar.timetable import PRESETS
from auctions.demo import SWITZERLAND
from auctions.network.models import Border
from auctions.network.operations import create_border
from portal.demo.dataset import Demo
from portal.markets.models import Market
from portal.markets.operations import create_market

LONG_TERM_MARKET = "long-term"
GERMANY = ("DE", "Germany-Luxembourg", "10Y1001A1001A82H")


def found(demo: Demo) -> None:
    market = create_market(
        actor=demo.admin,
        code=LONG_TERM_MARKET,
        name="Long-term and shadow auctions",
        slot_minutes=60,
        obligation_order=Market.ObligationOrder.PRICE,
        allows_shadow_auctions=True,
    )
    create_border(
        actor=demo.admin,
        market=market,
        operators=[demo.operator.organisation],
        code="DE-CH",
        from_name=GERMANY[1],
        from_eic=GERMANY[2],
        to_name=SWITZERLAND[1],
        to_eic=SWITZERLAND[2],
    )


def today(demo: Demo) -> None:
    intraday = {"standing_ntc": 900, "standing_limit": 300, "days_ahead": 1}
    for border in Border.objects.filter(market=demo.market, subset_of=None).order_by("pk"):
        for name in ("id1", "id2"):
            create_product(actor=demo.operator, border=border, **PRESETS[name] | intraday)
    border = Border.objects.get(market__code=LONG_TERM_MARKET, code="DE-CH")
    for name, megawatts in (("monthly", 150), ("yearly", 200)):
        settings = PRESETS[name] | {"standing_offer": megawatts, "days_ahead": 35}
        create_product(actor=demo.operator, border=border, **settings)
