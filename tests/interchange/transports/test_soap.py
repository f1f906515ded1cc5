"""zeep is given the WSDL alone, and its requests go to Django's test client."""

import pytest
import requests
import zeep
from django.test import Client
from lxml import etree
from zeep.exceptions import Fault
from zeep.wsse.username import UsernameToken

from interchange.exchange.models import Message
from interchange.soap import envelope
from participants.access.tokens import create_token
from tests.interchange.transports.documents import bid_document, bids_of, reason_in, send_result


class Portal(requests.adapters.BaseAdapter):
    def __init__(self, address):
        self.address, self.exchanges = address, []

    def send(self, request, **options):
        assert request.url.startswith(f"{self.address}/soap/v1/")
        headers = dict(request.headers)
        kind = headers.pop("Content-Type", "")
        answer = Client(enforce_csrf_checks=True).generic(
            request.method, request.path_url, request.body or "", kind, headers=headers
        )
        self.exchanges.append(answer.content)
        response = requests.Response()
        response.status_code, response._content = answer.status_code, answer.content
        response._content_consumed = True
        response.headers.update(answer.headers)
        return response

    def close(self):
        pass


@pytest.fixture
def connect(world, settings):
    """Afterwards, every answer is checked against the WSDL's own schema."""
    portal = Portal(settings.TIELINE_URL)

    def connect(actor, port="Soap11", *, roles=None, secret=""):
        secret = (
            secret or create_token(user=actor.user, actor=actor, name="S", days=1, roles=roles)[1]
        )
        transport = zeep.Transport()
        transport.session.adapters = {"": portal}
        if port == "Soap11":
            transport.session.headers["Authorization"] = f"Bearer {secret}"
        wsse = UsernameToken("any", secret) if port == "Soap12" else None
        client = zeep.Client(f"{portal.address}/soap/v1/?wsdl", transport=transport, wsse=wsse)
        return client.bind("Tieline", port)

    yield connect
    wsdl, *others = map(etree.fromstring, portal.exchanges)
    schema = etree.XMLSchema(etree.fromstring(etree.tostring(wsdl.find(".//{*}schema"))))
    for other in others:
        if (answer := other.find(f"{{*}}Body//{{{envelope.NAMESPACE}}}*")) is not None:
            schema.assertValid(answer)


def code_of(call, *args, **kwargs):
    with pytest.raises(Fault) as fault:
        call(*args, **kwargs)
    return fault.value.detail.findtext(".//{*}Code")


@pytest.mark.parametrize("port", ["Soap11", "Soap12"])
def test_zeep_given_only_the_wsdl_places_a_bid(world, connect, port):
    trader, auction = world.bidder(), world.auction()
    service, document = connect(trader, port), bid_document(world, trader, auction)
    first = service.SendDocument({"Xml": {"_value_1": etree.fromstring(document)}})
    assert (first.Accepted, first.Repeated) == (True, False), first.Summary
    assert reason_in(etree.tostring(first.Acknowledgement.Xml._value_1)) == "A01"
    utf16 = document.decode().replace("UTF-8", "UTF-16").encode("utf-16")
    again = service.SendDocument({"Base64": utf16})
    assert (again.Id, again.Repeated) == (first.Id, True)
    assert bids_of(world, trader, auction) == (1, [("12.34", 25)])
    assert Message.objects.get().channel == "soap"

    other = {"Base64": bid_document(world, trader, auction, name="BID-2", price="1.00")}
    for refused in (
        connect(trader, port, roles=["controller"]).SendDocument(other),
        connect(world.bidder("Rival"), port).SendDocument(other),
        service.SendDocument({"Base64": b"<broken"}),
    ):
        assert (refused.Accepted, reason_in(refused.Acknowledgement.Base64)) == (False, "A02")
    stranger = connect(trader, port, secret="wrong")
    assert code_of(stranger.SendDocument, other) == "authentication_failed"
    assert bids_of(world, trader, auction)[0] == 1


def test_a_member_fetches_its_own_messages_until_it_confirms_them(world, connect):
    trader = world.bidder()
    first, second = send_result(trader), send_result(trader, "RESULT-2")
    service = connect(trader)
    for other in (world.bidder("Rival"), world.admin, world.colleague(trader, "surrender")):
        theirs = connect(other)
        assert theirs.ListMessages().Message == []
        assert code_of(theirs.GetMessage, first.pk) == "not_found"
        assert code_of(theirs.ConfirmMessages, [first.pk]) == "not_found"
    assert [each.Id for each in service.ListMessages().Message] == [first.pk, second.pk]
    assert service.ListMessages(Kind="entsoe.rights").Message == []
    assert [service.ConfirmMessages([first.pk]) for _ in range(2)] == [1, 1]
    assert [each.DocumentId for each in service.ListMessages().Message] == ["RESULT-2"]
    assert service.GetMessage(first.pk).Document.Base64 == first.body
    assert service.GetMessage(first.pk, "Xml").Document.Xml._value_1.tag == "{urn:tests}Result"


def test_a_bad_request_gets_a_fault_that_names_the_cause(world):
    trader = world.bidder()

    def wrapped(body, header=""):
        spaces = f'xmlns:s="{envelope.SOAP_11.namespace}" xmlns="{envelope.NAMESPACE}"'
        parts = f"<s:Header>{header}</s:Header><s:Body>{body}</s:Body>"
        return f"<s:Envelope {spaces}>{parts}</s:Envelope>"

    def code(client, body):
        response = client.post("/soap/v1/", body, "text/xml")
        assert response.status_code == 500
        return etree.fromstring(response.content).findtext(".//{*}Problem/{*}Code")

    api, sending = world.api(trader), "<SendDocument><Document>%s</Document></SendDocument>"
    for body, expected in {
        "": "malformed",
        '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>': "dtd",
        "<Envelope/>": "version_mismatch",
        wrapped("<a>" * 40 + "</a>" * 40): "too_deep",
        wrapped("<Other/>"): "unknown_operation",
        wrapped("<ListMessages/><ListMessages/>"): "invalid",
        wrapped("<ListMessages/>", '<Odd s:mustUnderstand="1"/>'): "must_understand",
        wrapped(sending % "<Base64>é!</Base64>"): "invalid",
        wrapped(sending % "<Xml><a/><b/></Xml>"): "invalid",
        wrapped("<GetMessage><Id>one</Id></GetMessage>"): "invalid",
    }.items():
        assert code(api, body) == expected, body
    assert code(world.browser(trader), wrapped("<ListMessages/>")) == "not_authenticated"
    assert not Message.objects.exists()
