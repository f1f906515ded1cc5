import json
import re
import threading
from datetime import timedelta
from pathlib import Path

from django_q.conf import Conf
from django_q.models import OrmQ

from auctions.curtailment.operations import curtail
from auctions.lifecycle.operations import cancel
from interchange.outbound import courier
from interchange.webhooks import jobs, operations, signing
from interchange.webhooks.models import Delivery, EventType, Webhook
from portal.audit.models import AuditEntry
from portal.jobs import queue
from portal.keys.operations import rekey
from portal.notices.models import Notice
from settlement.invoicing.operations import run_month
from tests.gas_bids import Market
from tests.interchange.transports.internet import deliver
from tests.races import PATIENCE

GUIDE = Path(__file__).parents[3] / "docs" / "webhooks.md"


def listen(actor, server, events=EventType.values, **options):
    return operations.create_webhook(
        actor=actor, name="Desk", url=server.url, events=events, **options
    )


def heard(server, event):
    bodies = (json.loads(request.body) for request in server.received)
    return [body["data"] for body in bodies if body["type"] == event]


def is_genuine(world, secret, request):
    """By the code that the guide gives to members."""
    names = {}
    exec(re.search(r"```python\n(.*?)```", GUIDE.read_text(), re.S)[1], names)  # noqa: S102
    return names["is_genuine"](secret, request.headers, request.body, world.clock.now.timestamp())


def test_the_signature_is_that_of_the_standards_example():
    secret, event_id = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek"
    signature = signing.signature(secret, event_id, 1614265330, b'{"test": 2432232314}')
    assert signature == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_each_member_hears_the_public_figures_and_its_own_and_nothing_else(world, internet):
    winner, loser = world.bidder("Winner"), world.bidder("Loser")
    ours, theirs, platform = (internet.serve(f"{name}.example") for name in "abc")
    for actor, server in ((winner, ours), (loser, theirs), (world.admin, platform)):
        listen(actor, server)
    auction = world.auction([100])
    world.bid(winner, auction, (1, "777.77", 50), (1, "4.00", 50))
    world.bid(loser, auction, (1, "3.00", 7))
    deliver(world)
    assert [data["auction"] for data in heard(theirs, "auction.opened")] == [auction.code]
    world.close(auction)
    period = {"start": auction.period_start, "end": auction.period_end}
    curtail(actor=world.operator, border=world.border, remaining=60, reason="Storm", **period)
    run_month(actor=world.admin, month=world.clock.now.date(), early=True)
    queue.drain(only="settlement.invoicing.operations")
    deliver(world)
    jobs.after_closing(auction_id=auction.pk)  # a job may run twice
    deliver(world)

    results = [heard(server, "auction.closed") for server in (ours, theirs, platform)]
    assert [data["own"] for [data] in results] == [
        {"allocated": [100], "due": "100.00"},
        {"allocated": [0], "due": "0.00"},
        None,
    ]
    assert results[2][0]["slots"] == [{"requested": 107, "allocated": 100, "price": "4.00"}]
    assert [heard(server, "rights.curtailed")[0]["own"] for server in (ours, theirs)] == [
        {"before": [100], "after": [60], "reimbursement": "40.00"},
        None,
    ]
    assert [data["total"] for data in heard(ours, "invoice.issued")] == ["70.20"]
    assert heard(theirs, "invoice.issued") == heard(platform, "invoice.issued") == []
    everything = " ".join(Delivery.objects.values_list("body", flat=True))
    for secret in ("777.77", "Winner", "Loser", winner.organisation.eic):
        assert secret not in everything


def test_a_clocks_rounds_are_told_once_each_and_only_for_the_chosen_markets(world, internet):
    gas = Market(world)
    first, second = gas.trader("First"), gas.trader("Second")
    server, elsewhere = internet.serve(), internet.serve("power.example")
    listen(first, server)
    listen(first, elsewhere, markets=[world.market.code])
    auction = gas.auction("ascending_clock")
    deliver(world)
    gas.round(auction, (first, 80), (second, 70))
    gas.bid(second, auction, 40)
    deliver(world)
    [opened] = heard(server, "round.opened")
    assert (opened["round"], opened["kind"], "demand" in opened) == (2, "large", False)
    gas.round(auction, (first, 60))
    deliver(world)
    rounds = [(data["round"], data["demand"]) for data in heard(server, "round.closed")]
    assert rounds == [(1, 150), (2, 100)]
    [result] = heard(server, "auction.closed")
    assert (result["allocated"], result["own"]["allocated"]) == (100, 60)
    assert (len(heard(server, "auction.opened")), elsewhere.received) == (1, [])
    cancel(actor=world.admin, auction=world.auction(), reason="Outage")
    deliver(world)
    assert [data["reason"] for data in heard(elsewhere, "auction.cancelled")] == ["Outage"]


def test_a_secret_is_shown_once_and_both_sign_while_it_is_rotated(
    world, internet, settings, monkeypatch
):
    api, server = world.api(world.bidder()), internet.serve()
    made = api.write(
        "POST", "webhooks/", {"name": "Desk", "url": server.url, "events": ["auction.closed"]}
    )
    path, old = f"webhooks/{made['id']}/", made["secret"]
    assert "secret" not in api.read(path)

    def signers(**later):
        api.call("POST", f"{path}test/")
        deliver(world, **later)
        return [is_genuine(world, secret, server.received[-1]) for secret in (old, new)]

    new = api.write("POST", f"{path}secret/", {"overlap_hours": 2})["secret"]
    assert new not in str(Webhook.objects.values().get())
    settings.SECRET_KEY_FALLBACKS, settings.SECRET_KEY = [settings.SECRET_KEY], "another" * 8
    monkeypatch.setattr(Conf, "SECRET_KEY", settings.SECRET_KEY)  # the queue reads it at its start
    assert rekey()["Webhook secrets"] == (1, 0)
    settings.SECRET_KEY_FALLBACKS = []
    assert signers(hours=1) == [True, True]
    assert signers(hours=1) == [False, True]
    assert not is_genuine(world, new, server.received[-1]._replace(body=b"{}"))
    log = api.read(f"{path}deliveries/?status=delivered")["results"]
    assert [entry["attempts"][0]["http_status"] for entry in log] == [200, 200]
    assert not any("whsec" in str(entry.details) for entry in AuditEntry.objects.all())


def test_a_failing_target_is_retried_then_switched_off_and_can_be_sent_to_again(world, internet):
    trader, server = world.bidder(), internet.serve()
    server.answer = lambda request: (500, b"an internal page")
    webhook = listen(trader, server, ["auction.opened"])
    world.auction()
    deliver(world)
    deliver(world, seconds=9)
    assert len(server.received) == 1
    for pause in courier.RETRIES:
        deliver(world, seconds=pause.total_seconds())
    assert len(server.received) == 9
    assert len({(r.headers["webhook-id"], r.body) for r in server.received}) == 1
    assert is_genuine(world, signing.reveal(webhook.secret), server.received[-1])
    delivery, api = Delivery.objects.get(), world.api(trader)
    assert (delivery.status, Webhook.objects.get().is_active) == ("failed", False)
    assert "internal page" not in str(delivery.log)
    assert Notice.objects.filter(subject="The webhook Desk is switched off").count() == 1

    path = f"webhooks/{webhook.pk}/"
    resend = f"{path}deliveries/{delivery.pk}/resend/"
    assert api.call("POST", resend).json()["code"] == "switched_off"
    api.write("PUT", path, api.read(path) | {"is_active": True})
    server.answer = lambda request: (204, b"")
    assert [api.call("POST", resend).status_code for _ in range(2)] == [202, 409]
    deliver(world)
    assert Delivery.objects.get().status == "delivered"
    world.clock.run(world.clock.now + timedelta(days=31))
    assert not Delivery.objects.exists()


def test_a_slow_target_holds_up_no_other_and_the_courier_takes_one_worker(world, internet):
    slow, quick = internet.serve("slow.example"), internet.serve("quick.example")
    quick_has_all, waited = threading.Event(), []
    slow.answer = lambda request: (waited.append(quick_has_all.wait(PATIENCE)), (200, b""))[1]
    quick.answer = lambda request: (len(quick.received) == 3 and quick_has_all.set(), (200, b""))[1]
    for server in (slow, quick):
        listen(world.operator, server, ["auction.opened"])
    codes = [world.auction().code for _ in range(3)]
    queue.drain(only="interchange.webhooks")
    for _ in range(3):
        world.clock.run(world.clock.now + timedelta(seconds=1))
    assert internet.connections == []  # neither the gate nor the clock called anybody
    paths = [package.task["args"][0] for package in OrmQ.objects.all()]
    assert paths.count("interchange.outbound.courier.work") == 1
    queue.drain(only="interchange.outbound")
    assert waited == [True] * 3
    assert [data["auction"] for data in heard(slow, "auction.opened")] == codes


def test_a_target_that_turns_private_is_not_called_and_its_backlog_rests(world, internet):
    server = internet.serve()
    listen(world.operator, server)
    internet.names["desk.example"] = ["10.0.0.1"]
    world.auction(), world.auction()
    deliver(world)
    first, second = Delivery.objects.order_by("pk")
    assert "private or local" in first.outcome
    assert (second.log, second.next_attempt_at) == ([], world.clock.now + courier.REST)
    assert internet.connections == []


def test_bad_webhooks_are_refused_at_their_field(world, internet):
    api = world.api(world.operator)
    good = {"name": "Desk", "url": internet.serve().url, "events": ["auction.opened"]}
    for field, value in (("url", "https://10.0.0.1/"), ("events", []), ("markets", ["none"])):
        [fault] = api.call("POST", "webhooks/", good | {field: value}).json()["errors"]
        assert fault["field"] == field
    assert [api.call("POST", "webhooks/", good).status_code for _ in range(6)] == [201] * 5 + [409]
    assert world.api(world.draft()[1]).call("POST", "webhooks/", good).status_code == 403
