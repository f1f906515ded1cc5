import pytest

from tests.trading.balancing import support


@pytest.fixture
def area(world):
    return support.new_area(world)


@pytest.fixture
def provider(world):
    return world.member("Provider")


@pytest.fixture
def unit(world, area, provider):
    """From 20 to 100 MW."""
    return support.approved(world, provider, area)


@pytest.fixture
def up(unit):
    return support.sheet(unit)
