import pytest

from tests.gas import Gas


@pytest.fixture
def gas(world):
    return Gas(world)
