import pytest

from interchange.outbound import guard, wire
from tests.interchange.transports.internet import Internet


@pytest.fixture(autouse=True)
def internet(monkeypatch, tmp_path):
    internet = Internet(tmp_path)
    monkeypatch.setattr(guard, "resolve", internet.resolve)
    monkeypatch.setattr(wire, "connect", internet.connect)
    monkeypatch.setattr(wire, "tls", lambda: internet.trust)
    yield internet
    internet.close()
