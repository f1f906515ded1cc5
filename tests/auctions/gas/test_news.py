from django.core import mail

from auctions.points.operations import follow
from portal.jobs.queue import drain
from portal.notices.models import Notice
from tests.world import pdf_text


def subjects(actor):
    own = Notice.objects.filter(organisation=actor.organisation, key__regex="^gas-[a-z]+:")
    return [notice.subject.partition(": ")[2] for notice in own.order_by("pk")]


def test_those_who_may_bid_are_mailed_at_set_and_closed_and_followers_at_the_opening(gas):
    shipper, follower, stranger = gas.shipper(), gas.world.member("Fan"), gas.world.member("Other")
    follow(actor=follower, point=gas.point)
    gas.step(gas.auction(runtime="free", offered=4321))
    drain()
    assert subjects(shipper) == ["offer published", "closed"]
    assert subjects(follower) == ["offer published", "open", "closed"]
    assert subjects(stranger) == []
    assert any("Offered capacity: 4,321" in message.body for message in mail.outbox)


def test_daily_auctions_are_mailed_by_choice_and_share_one_mail(gas):
    shipper, follower = gas.shipper(), gas.shipper("Fan")
    follow(actor=follower, point=gas.point)
    auctions = [gas.draft(), gas.draft()]
    for auction in auctions:
        gas.offer(gas.exit, auction)
    gas.step(auctions[0])
    drain()
    assert (subjects(shipper), subjects(follower)) == ([], ["offer published"])


def test_each_operator_gets_a_signed_confirmation_of_the_last_edit(gas):
    auction, api = gas.draft(), gas.world.api(gas.exit)
    gas.offer(gas.exit, auction, 100)
    gas.offer(gas.exit, gas.step(auction), 1234)
    route = f"auctions/{auction.code}/parameters/"
    assert api.call("GET", route).status_code == 409
    gas.step(auction)
    drain()
    content = api.call("GET", route).content
    assert b"/ByteRange" in content
    assert "1,234 kWh/h" in pdf_text(content)
