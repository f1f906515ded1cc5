from auctions.bidding.queries import current
from auctions.lifecycle.offers.capacity import Figures
from auctions.lifecycle.offers.operations import publish_offer
from interchange.exchange import operations
from interchange.exchange.documents import Document
from portal.jobs.models import Event
from tests.interchange.entsoe.support import bid, bids, period


def test_the_log_shows_each_role_its_own_and_gives_back_the_very_bytes(world):
    trader, auction = world.bidder(), world.auction()
    body = bids(trader, bid("B", auction, period([(5, "31.37")]))).encode("utf-16")
    api = world.api(trader)
    answer = api.post("/api/v1/messages/", body, "text/xml")
    api.post("/api/v1/messages/", body[:-40], "text/xml")
    path = f"messages/{answer['Message-Id']}/"
    assert api.call("GET", f"{path}body/").content == body
    assert api.call("GET", f"{path}answer/").content == answer.content
    listed = [(each["kind"], each["outcome"]) for each in api.read("messages/")["results"]]
    assert listed == [("", "refused"), ("entsoe.bid", "accepted")]
    assert len(api.read("messages/?outcome=refused")["results"]) == 1
    assert len(world.api(world.colleague(trader, "controller")).read("messages/")["results"]) == 2
    for other in (world.colleague(trader, "surrender"), world.admin, world.operator):
        assert world.api(other).read("messages/")["results"] == []
        assert world.api(other).call("GET", f"{path}body/").status_code == 404


def test_resending_judges_a_refused_document_anew_and_pushes_an_outgoing_one_again(world):
    trader, auction = world.bidder(), world.auction([10])
    body = bids(trader, bid("B", auction, period([(20, "1.00")]))).encode()
    api, refused = world.api(trader), operations.receive(actor=trader, body=body, channel="api")
    publish_offer(actor=world.operator, auction=auction, figures=Figures([20]))
    watcher = world.api(world.colleague(trader, "controller"))
    assert watcher.write("POST", f"messages/{refused.pk}/resend/")["code"] == "forbidden"
    anew = api.write("POST", f"messages/{refused.pk}/resend/")
    assert api.write("POST", f"messages/{refused.pk}/resend/") == anew
    assert (anew["outcome"], current(trader.organisation, auction).version) == ("accepted", 1)
    assert api.call("POST", f"messages/{anew['id']}/resend/").status_code == 409

    sent = operations.send(trader.organisation, "entsoe.rights", Document("R", 1, b"<a/>"), "")
    assert api.write("POST", f"messages/{sent.pk}/resend/")["user"] is None
    assert Event.objects.filter(name=operations.SENT, payload__message_id=sent.pk).count() == 2


def test_an_organisation_subscribes_only_to_what_it_may_read(world):
    api, path = world.api(world.operator), "messages/subscription/"
    assert api.call("PUT", path, {"kinds": ["entsoe.allocation"]}).status_code == 400
    api.write("PUT", path, {"kinds": ["entsoe.publication"] * 2})
    assert api.read(path)["kinds"] == ["entsoe.publication"]
    assert api.write("PUT", path, {"kinds": []})["kinds"] == []
