import pytest
from django.db import transaction

from tests.trading.secondary.support import Market
from trading.congestion.models import BuyBack

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def market(world):
    with transaction.atomic():
        market = Market(world)
        market.seller = market.trader("Alder Gas", holds=100_000)
        market.other = market.trader("Birch Gas", holds=50_000)
    return market


def test_a_bilateral_trade_from_offer_to_portfolio(market, visit):
    seller = visit(market.seller)
    seller.menu("Secondary market")
    seller.follow("Offer to a company")
    seller.page.get_by_label("Assignment.").check()
    seller.fill({"Buyer": market.other.organisation.eic, "Capacity": "120000", "Price": "0.5"})
    seller.fill({"First gas day": "2027-10-01", "Last gas day": "2027-10-31"})
    seller.press("Review")
    seller.sees("only 100,000 of the 120,000 are free")
    seller.look("secondary-form")
    seller.fill({"Capacity": "40000"})
    seller.press("Review")
    seller.sees("120,000.00")
    seller.look("secondary-review")
    seller.press("Make the offer")
    seller.sees("Offered")

    buyer = visit(market.other)
    buyer.menu("Secondary market")
    buyer.look("secondary-trades")
    buyer.follow("BT-")
    buyer.follow("Accept")
    buyer.look("secondary-accept")
    buyer.press("Accept, with binding effect")
    buyer.sees("Awaiting approval")
    for actor in market.operators:
        operator = visit(actor)
        operator.follow("BT-")  # in the work queue
        operator.look("secondary-decision")
        operator.follow("Approve")
        operator.press("Approve the trade")
        operator.sees("You have approved")
    buyer.menu("Gas portfolio")
    buyer.sees("90,000")


def test_a_buy_back_from_call_to_credit(market, visit):
    operator = visit(market.exit)
    operator.menu("Secondary market")
    operator.follow("Buy-backs")
    operator.follow("Call a buy-back")
    operator.fill({"Gas day": "2027-10-04", "Capacity": "60000"})
    operator.fill({"Reserve price": "0.02", "Maximum price": "0.06"})
    operator.look("buy-back-call")
    operator.press("Review")
    operator.sees("You pay up to 3,600.00")
    operator.press("Call the buy-back")
    operator.sees("Nobody has bid yet")

    holder = visit(market.seller)
    holder.menu("Secondary market")
    holder.follow("Buy-backs")
    holder.follow("BB-")
    holder.follow("Place a bid")
    holder.fill({"Capacity": "45000", "Premium": "0.03"})
    holder.press("Review")
    holder.sees("2,250.00")
    holder.press("Place the bid")
    holder.sees("Yours")
    buy_back = BuyBack.objects.get()
    market.offer_back(market.other, buy_back, 25_000, "0.01")
    for visitor in (holder, operator):
        visitor.sees("35,000")  # without a reload
    holder.look("buy-back-live")
    market.finish(buy_back)
    holder.sees("You sold 35,000 kWh/h back. 1,750.00")
    operator.sees("Birch Gas")
    operator.look("buy-back-result")
    operator.follow("Buy-back auctions")
    operator.look("buy-back-list")
