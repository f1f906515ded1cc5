import pytest

from tests.trading.orderbook.support import Floor


@pytest.fixture
def floor(world):
    return Floor(world)
