import pytest

from tests.gas_bids import Market


@pytest.fixture
def market(world):
    return Market(world)


@pytest.fixture
def a(market):
    return market.trader("A")


@pytest.fixture
def b(market):
    return market.trader("B")
