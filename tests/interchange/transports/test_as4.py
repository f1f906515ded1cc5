import re
from datetime import timedelta
from ipaddress import ip_network
from urllib.parse import urlsplit

from lxml import etree

from interchange.as4 import gateway, keys, operations, process
from interchange.as4.models import Partner, Reception, Transmission
from interchange.exchange.models import Message
from interchange.outbound import wire
from portal.errors import Busy
from portal.notices.models import Notice
from tests.interchange.transports.documents import bid_document, bids_of, reason_in, send_result
from tests.interchange.transports.internet import deliver


def envelope_of(body):
    return re.search(rb"<S12:Envelope.*</S12:Envelope>", body, re.S)[0]


def test_two_ends_exchange_a_bid_on_loopback_and_a_tampered_one_is_refused(
    live_server, world, end, internet, settings
):
    port = urlsplit(live_server.url).port
    settings.TIELINE_ALLOWED_TARGETS = [ip_network("127.0.0.1")]
    internet.ports[port] = port
    auction = world.auction()
    assert end.connect().json()["roles"] == ["bidder"]
    header, package = end.pack(bid_document(world, end.actor, auction))

    def push(body):
        headers = {"Content-Type": package.content_type}
        answer = wire.send(wire.Post(f"http://127.0.0.1:{port}/as4/inbox/", headers, body))
        return end.judge(header, package, answer.body)

    flipped = bytearray(package.body)
    flipped[-100] ^= 1
    assert push(bytes(flipped)) == "EBMS:0102"
    assert push(package.body.replace(b">A09<", b">A06<")) == "EBMS:0101"
    assert not Message.objects.exists()
    assert [push(package.body) for _ in range(2)] == ["receipt"] * 2
    assert bids_of(world, end.actor, auction) == (1, [("12.34", 25)])
    assert bytes(Reception.objects.get().package) == package.body

    deliver(world)
    [answer], [request] = end.inbox, end.server.received
    assert reason_in(answer.payload) == "A01"
    assert answer.header[1:6] == (header.receiver, "ZSO", header.sender, "ZSH", "A09")
    [sent] = end.api.read("as4/sent/")["results"]
    assert sent["status"] == "delivered"
    assert end.api.call("GET", f"as4/sent/{sent['id']}/receipt/").content == answer.receipt

    assert b"Acknowledgement" not in request.body
    root = etree.fromstring(envelope_of(request.body))
    algorithms = {name.rpartition("#")[2] for name in root.xpath("//@Algorithm")}
    assert {"rsa-sha256", "aes128-gcm", "rsa-oaep", "mgf1sha256"} <= algorithms
    assert root.findtext(".//{*}ConversationId") == ""
    assert root.find(".//{*}Service").get("type") == "http://edigas.org/service"
    assert {each.get("type") for each in root.iterfind(".//{*}PartyId")} == {
        "http://www.entsoe.eu/eic-codes/eic-party-codes-x"
    }
    assert {each.get("name"): each.text for each in root.iterfind(".//{*}Property")} == {
        "MimeType": "application/xml",
        "CompressionType": "application/gzip",
        "EDIGASDocumentType": "A17",
    }


def test_what_breaks_the_profile_or_a_limit_gets_an_error_and_does_nothing(world, end, settings):
    bid = bid_document(world, end.actor, world.auction())
    assert end.push(*end.pack(bid)) == "EBMS:0101"  # not connected yet
    end.connect()
    assert end.push(*end.pack(bid, key=end.stranger)) == "EBMS:0101"
    assert end.push(*end.pack(bid, sender=world.bidder("Rival").organisation.eic)) == "EBMS:0101"
    for change in ("receiver", "service_type", "action"):
        assert end.push(*end.pack(bid, **{change: "other"})) == "EBMS:0003"
    assert end.push(*end.pack(bid, document_type="")) == "EBMS:0003"
    header, bomb = end.pack(bid + b" " * settings.MAX_UPLOAD_BYTES)
    assert (len(bomb.body) < 20_000, end.push(header, bomb)) == (True, "EBMS:0303")
    assert end.api.read("as4/")["partner"]["refusal"] == "EBMS:0303 DecompressionFailure"

    _header, package = end.pack(bid)
    signed = re.search(rb"<eb3:Messaging.*</eb3:Messaging>", package.body, re.S)[0]
    unsigned = signed.replace(b"as4-msg-", b"other-").replace(b"@trader", b"@other")
    for body, code in {
        package.body.replace(signed, b"<Aside>" + signed + b"</Aside>" + unsigned): "EBMS:0009",
        package.body.replace(b"@trader", b"<!---->@trader"): "EBMS:0009",
        package.body.replace(b"<S12:Envelope", b"<!DOCTYPE a><S12:Envelope"): "EBMS:0009",
        re.sub(rb"<ds:Signature .*</ds:Signature>", b"", package.body, count=1): "EBMS:0103",
        re.sub(rb"<enc:EncryptedKey .*</enc:EncryptedKey>", b"", package.body): "EBMS:0103",
        package.body + b"\n" * 100_000: "EBMS:0007",
        package.body[:900]: "EBMS:0009",
        b"\xff": "EBMS:0009",
    }.items():
        signal = etree.fromstring(end.post(package._replace(body=body)).content)
        assert signal.xpath("//@errorCode") == [code]
    assert not (Message.objects.exists() or Reception.objects.exists())


def test_a_gateway_has_its_tokens_rights_and_each_message_id_counts_once(world, end, monkeypatch):
    auction = world.auction()
    bid = bid_document(world, end.actor, auction)
    end.connect(roles=["controller"])
    assert end.push(*end.pack(bid, message_id="same")) == "receipt"
    assert end.push(*end.pack(bid + b" ", message_id="same")) == "EBMS:0003"
    deliver(world)
    [refusal] = end.inbox
    assert reason_in(refusal.payload) == "A02"
    assert end.push(*end.pack(refusal.payload)) == "receipt"  # and is not acknowledged in turn
    assert end.push(*end.pack(b"<ping/>", header=end.header().as_test())) == "receipt"
    assert (Message.objects.count(), Transmission.objects.count()) == (1, 1)

    end.connect(certificates=keys.as_pem([end.key.certificate, end.stranger.certificate]))
    header, package = end.pack(bid, key=end.stranger)
    with monkeypatch.context() as patch:
        patch.setattr("interchange.as4.sending.transmit", lambda *a, **k: busy())
        assert end.post(package).status_code == 503
    assert Message.objects.count() == 1
    assert end.push(header, package) == "receipt"
    assert bids_of(world, end.actor, auction) == (1, [("12.34", 25)])

    world.clock.set(Partner.objects.get().token.expiry - timedelta(days=1))
    operations.warn_of_expiry()
    assert Notice.objects.filter(subject__startswith="Your AS4 connection ends").exists()
    world.clock.advance(days=1)
    assert end.push(*end.pack(bid)) == "EBMS:0004"
    world.clock.advance(days=-1)
    end.api.write("DELETE", "as4/")
    assert end.push(*end.pack(bid)) == "EBMS:0004"


def busy():
    raise Busy("Try again.")


def test_a_push_is_repeated_unchanged_until_a_receipt_proves_it(world, end):
    end.connect()
    message = send_result(end.actor)
    send_result(world.bidder("Rival"))

    end.server.answer = lambda request: (503, b"")
    deliver(world)
    name = Transmission.objects.get().as4_id

    def other_receipt(key):
        header = end.header(message_id=name)
        package = gateway.pack(end.key, keys.as_pem([key.certificate]), header, b"<other/>")
        return gateway.unpack(key, end.certificate, *package[:2]).receipt

    for content in (b"", b"<html>\0", other_receipt(end.stranger), other_receipt(end.key)):
        end.server.answer = lambda request, content=content: (200, content)
        deliver(world, hours=3)
        assert Transmission.objects.get().status == "pending"
    end.server.answer = end.take
    deliver(world, hours=3)
    sent = Transmission.objects.get()
    assert (sent.status, len(sent.attempts)) == ("delivered", 6)
    assert "which was not sent" in sent.attempts[4].outcome
    assert len({request.body for request in end.server.received}) == 1
    [opened] = end.inbox
    assert (opened.payload, opened.header.document_type) == (message.body, "A25")

    end.portal_certificate = end.certificate  # so that it signs an error
    send_result(end.actor, "RESULT-2")
    deliver(world)
    failed = Transmission.objects.latest("pk")
    assert (failed.status, failed.outcome[:9]) == ("failed", "EBMS:0101")
    assert Notice.objects.filter(subject__contains="did not reach").count() == 1
    end.connect(roles=["user_admin"])
    assert end.api.call("POST", f"as4/sent/{failed.pk}/resend/").json()["status"] == "pending"


def test_bad_settings_are_refused_and_a_codec_that_died_is_started_again(world, end):
    for field, value in (
        ("url", "https://10.0.0.1/"),
        ("certificates", "MIIB"),
        ("certificates", end.key.pem),
        ("certificates", end.certificate * 4),
        ("roles", ["platform_admin"]),
        ("service", "A\x01"),
    ):
        assert end.connect(**{field: value}).json()["errors"][0]["field"] == field
    assert end.api.call("POST", "as4/test/").json()["code"] == "not_connected"
    end.connect()
    assert end.api.call("POST", "as4/test/").status_code == 202
    (child := process._child()).kill()
    child.wait()
    deliver(world)
    assert end.inbox[0].header.is_test


def test_the_portal_runs_without_the_codec_and_says_so(world, settings, tmp_path):
    settings.TIELINE_AS4_PYTHON = str(tmp_path / "absent")
    trader = world.bidder()
    assert "AS4 is not installed on this portal." in world.browser(trader).get("/as4/").text
    assert world.api().post("/as4/inbox/").json()["code"] == "as4_unavailable"
    send_result(trader)
    deliver(world)
    assert not Transmission.objects.exists()
