import pytest

from interchange.as4 import process
from interchange.outbound import guard, wire
from portal.runtime.certificates import write_self_signed
from tests.interchange.transports.gateways import End
from tests.interchange.transports.internet import Internet


@pytest.fixture(autouse=True)
def internet(monkeypatch, tmp_path):
    internet = Internet(tmp_path)
    monkeypatch.setattr(guard, "resolve", internet.resolve)
    monkeypatch.setattr(wire, "connect", internet.connect)
    monkeypatch.setattr(wire, "tls", lambda: internet.trust)
    yield internet
    internet.close()


@pytest.fixture(scope="session")
def key_files(tmp_path_factory):
    if not process.is_installed():
        pytest.fail("The AS4 tests need the codec: scripts/setup --dev")
    folder = tmp_path_factory.mktemp("as4")
    for name in ("portal", "trader", "stranger"):
        write_self_signed(folder / name, name=name, encrypts=True)
    return folder


@pytest.fixture
def end(world, internet, key_files, settings):
    settings.TIELINE_AS4_KEY = str(key_files / "portal")
    return End(world, internet, key_files)
