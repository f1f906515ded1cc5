from decimal import Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.mechanisms import tariffs
from auctions.mechanisms.tariffs import Pricing, Steps, Tariff
from portal.errors import Invalid
from tests.auctions.mechanisms.test_properties import seeded

EUROS = [Tariff(Decimal(3)), Tariff(Decimal(1))]
MIXED = [Tariff(Decimal(3)), Tariff(Decimal(400), "HUF")]
RATES = {"HUF": Decimal(400), "RON": Decimal(5)}


def decimals(text):
    return [Decimal(word) for word in text.split()]


def test_the_lesser_offer_is_bundled_and_the_difference_is_not():
    assert tariffs.bundle([700, 1000]) == (700, (0, 300))


def test_a_bid_limit_is_rounded_down():
    assert tariffs.bid_limit(999, Decimal("12.5")) == 124


def test_steps_in_per_cent_take_the_lesser_and_absolute_steps_add_up():
    steps = [Steps(*decimals("10 2")), Steps(*decimals("9 3"))]
    assert tariffs.match_steps("percent", steps) == (9, 3)
    assert tariffs.match_steps("absolute", steps) == (19, 5)


@pytest.mark.parametrize("steps", ["1 0.3", "1 2", "1 0", "-1 -1", "1 1e-11", "NaN 1"])
def test_small_steps_must_make_up_the_large_step(steps):
    with pytest.raises(Invalid):
        tariffs.check_steps(*decimals(steps))


@pytest.mark.parametrize(
    ("pricing", "premium", "expected", "total"),
    [
        (Pricing(EUROS[:1]), "2", "5", "5"),
        (Pricing(EUROS[:1], "percent"), "10", "3.3", "3.3"),
        (Pricing([Tariff(Decimal(3), "EUR", Decimal(20))], "percent"), "10", "5", "5"),
        (Pricing(EUROS), "2", "4.5 1.5", "6"),
        (Pricing(EUROS, split="equal"), "2", "4 2", "6"),
        (Pricing(EUROS, split="equal"), "-3", "0.75 0.25", "1"),
        (Pricing([Tariff(Decimal(0))] * 2), "2", "1 1", "2"),
        (Pricing(MIXED, "percent", rates=RATES), "10", "3.3 440", "4.4"),
        (Pricing(MIXED, rates=RATES), "2", "4.5 600", "6"),
        (Pricing(MIXED, currency="RON", rates=RATES), "10", "4.5 600", "30"),
    ],
)
def test_a_premium_becomes_each_operators_price(pricing, premium, expected, total):
    assert [one.unit_price for one in pricing.prices(Decimal(premium))] == decimals(expected)
    assert pricing.unit_price(0)(Decimal(premium)) == decimals(expected)[0]
    assert pricing.total(Decimal(premium)) == Decimal(total)


def test_only_an_absolute_premium_needs_an_exchange_rate():
    assert Pricing(MIXED, "percent").prices(Decimal(10))[1] == ("HUF", 400, 40)
    with pytest.raises(Invalid, match="no exchange rate for HUF"):
        Pricing(MIXED).prices(Decimal(1))


def test_a_tariff_keeps_ten_decimals_in_any_decimal_context():
    with localcontext(prec=3):
        [price] = Pricing([Tariff(Decimal("0.0012345678"))]).prices(Decimal("0.0000000001"))
        assert price.fees(10**9) == tuple(decimals("1234567.80 0.10 1234567.90"))
    with pytest.raises(Invalid, match="10 decimals"):
        Pricing([Tariff(Decimal("0.00123456789"))])


def test_a_fee_is_rounded_half_up():
    assert tariffs.fee(Decimal("0.0025"), 2) == Decimal("0.01")


amounts = st.integers(0, 10**13).map(lambda units: Decimal(units).scaleb(-10))


@seeded
@given(st.lists(amounts, min_size=1, max_size=3), amounts, st.booleans())
def test_the_parts_of_a_premium_add_up_exactly(reserves, premium, equal):
    split = "equal" if equal else "reserve_prices"
    prices = Pricing([Tariff(reserve) for reserve in reserves], split=split).prices(premium)
    assert sum(price.premium for price in prices) == premium
    assert all(tariffs.is_tariff(price.premium) for price in prices)
