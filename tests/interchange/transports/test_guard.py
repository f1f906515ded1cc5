"""The resolver and the connector are fakes: see `internet.py`."""

import threading
from ipaddress import ip_network

import pytest

from interchange.outbound import guard, wire
from tests.interchange.transports.internet import PUBLIC

NOT_PUBLIC = """
    127.0.0.1 127.8.9.1 0.0.0.0 10.1.2.3 172.16.0.1 192.168.1.1 169.254.7.7 100.64.0.1 192.0.0.8
    198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fc00::1 fec0::1
    ff02::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:a00:1:: 2001::1
"""


def send(url):
    return wire.send(wire.Post(url, {}, b"{}"))


def test_no_private_or_local_address_is_connected_to_even_among_public_ones(internet):
    for address in NOT_PUBLIC.split():
        internet.names["desk.example"] = [PUBLIC, address]
        assert "private or local" in send("https://desk.example/").fault, address
    assert "private or local" in send("https://[::ffff:10.0.0.1]/").fault
    assert internet.connections == []
    internet.names["desk.example"] = public = [PUBLIC, "2a00:1::1", f"64:ff9b::{PUBLIC}"]
    assert "ConnectionRefusedError" in send("https://desk.example/").fault
    assert internet.connections == public


def test_the_operator_can_allow_a_range_and_only_there_plain_http(internet, settings):
    settings.TIELINE_ALLOWED_TARGETS = [ip_network("10.1.0.0/16")]
    assert guard.check("http://10.1.2.3/").addresses == ["10.1.2.3"]
    assert "private or local" in send("https://10.2.0.1/").fault
    assert send(f"http://{PUBLIC}/").fault == "Use an https address."
    assert internet.connections == []


@pytest.mark.parametrize(
    "url",
    [
        *("", "desk.example", "ftp://desk.example/", "https:///x", "https://desk.example:99999/"),
        *("https://a:b@desk.example/", "https://desk.example/\r\nX: y", "https://desk.example/#x"),
        *(
            "https://desk.example\\@x/",
            "https://dèsk.example/",
            "https://[::1",
            "https://x.example",
        ),
    ],
)
def test_an_address_that_is_malformed_or_unknown_is_refused(internet, url):
    internet.names["desk.example"] = [PUBLIC]
    with pytest.raises(guard.Refused):
        guard.check(url)


def test_the_checked_address_is_the_one_connected_to_and_no_redirect_is_followed(internet):
    server = internet.serve()
    server.answer = lambda request: (307, b"")
    internet.names["desk.example"] = iter([[PUBLIC], ["10.0.0.1"]]).__next__
    assert send(server.url).summary == "HTTP 307: redirects are not followed."
    [request] = server.received
    assert request.path == "/in?desk=1"
    assert request.headers["Host"] == f"desk.example:{server.server_port}"
    assert "private or local" in send(server.url).fault
    assert internet.connections == [PUBLIC]


def test_the_certificate_must_name_the_host(internet):
    server = internet.serve(certified_as="other.example")
    assert "certificate is not valid" in send(server.url).fault
    assert server.received == []


def test_an_answer_that_drips_or_never_ends_is_cut_off(internet, monkeypatch):
    server = internet.serve()
    server.answer = lambda request: (200, iter(lambda: b"x" * 65_536, None))
    assert len(send(server.url).body) == wire.MAX_ANSWER
    monkeypatch.setattr(wire, "SECONDS", 0.3)
    server.answer = lambda request: (200, iter(lambda: threading.Event().wait(0.02) or b"x", None))
    assert send(server.url).fault.startswith("No answer within")
