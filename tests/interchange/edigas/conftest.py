import pytest

from tests.interchange.edigas.support import Edigas
from tests.trading.secondary.support import Market


@pytest.fixture
def market(world):
    return Market(world)


@pytest.fixture
def edigas(market, reference):
    return Edigas(market, reference / "formats/edigas")


@pytest.fixture
def a(market):
    return market.trader("Alder Gas")
