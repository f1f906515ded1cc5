import pytest

from tests.trading.secondary.support import Market


@pytest.fixture
def market(world):
    return Market(world)


@pytest.fixture
def seller(market):
    return market.trader("Alder Gas", holds=100)


@pytest.fixture
def buyer(market):
    return market.trader("Birch Gas")
