import pytest

from tests.interchange.entsoe.support import Post, Schemas


@pytest.fixture(scope="session")
def schemas(reference):
    return Schemas(reference / "formats/entsoe/xsd")


@pytest.fixture
def post(world, schemas):
    return Post(world, schemas)
