import threading
from decimal import Decimal

import pytest
from django.db import transaction

from auctions.validation.models import Validation
from portal import locks, verification
from portal.errors import Conflict, Forbidden, Invalid
from portal.notices.models import Notice
from tests.races import PATIENCE, in_thread, until_done_or_blocked
from tests.trading.secondary.support import text
from trading.secondary import checks, operations
from trading.secondary.models import Transfer

ROOT = "gas/secondary/"


def all_that_is_shown(world, actor, transfer):
    paths = [f"{ROOT}board/", f"{ROOT}trades/{transfer.pk}/"]
    pages = [*paths, ROOT, f"{ROOT}?export=csv", f"{ROOT}board/?export=csv", f"{paths[1]}accept/"]
    client, api, own = world.browser(actor), world.api(actor), actor.organisation
    shown = [text(client.get(f"/{page}")) for page in pages]
    shown += [text(api.call("GET", path)) for path in (*paths, f"{ROOT}trades/")]
    shown += map(str, Notice.objects.filter(organisation=own, key__startswith="AT-").values())
    log = api.read("audit/?limit=1000")["results"]
    shown += [str(entry) for entry in log if entry["subject"] == transfer.number]
    return " ".join(shown)


def test_traders_never_learn_who_is_on_the_other_side(world, market, seller, buyer):
    transfer = market.propose(seller, None, 40, "assignment")
    secrets = ["Alder", seller.organisation.eic, seller.user.email, transfer.deal.number(0)]
    for viewer in (buyer, market.exit, world.admin):
        shown = all_that_is_shown(world, viewer, transfer)
        assert transfer.number in shown
        assert [secret for secret in secrets if secret in shown] == []
    market.approve(operations.accept(actor=buyer, transfer=transfer))
    shown = all_that_is_shown(world, buyer, transfer)
    assert [secret for secret in secrets if secret in shown] == []
    assert "Birch" not in all_that_is_shown(world, seller, transfer)
    assert "Alder" in all_that_is_shown(world, market.exit, transfer)
    assert "Birch" not in all_that_is_shown(world, market.trader("Cedar Gas"), transfer)


def test_an_offer_to_buy_goes_through_the_pages_to_the_clearing_house(world, market, seller, buyer):
    form = {"stock": market.stock(), "kind": "use", "price": "0,25", "currency": "EUR"}
    form |= {"first_day": "2027-10-01", "first_hour": 1, "last_day": "2027-10-10", "quantity": 30}
    url = world.browser(buyer).post(f"/{ROOT}board/buy/", form | {"step": "confirm"}).url
    assert "30 kWh/h" in text(world.browser(seller).get(f"/{ROOT}board/"))
    assert world.browser(seller).post(f"{url}accept/").status_code == 302
    export = f"/{ROOT}clearing/?export=csv"
    assert "Alder" not in text(world.browser(world.admin).get(export))
    for operator in market.operators:
        assert world.browser(operator).post(f"{url}approve/").status_code == 302
    assert market.held(buyer) == [30, 0]
    row = text(world.browser(world.admin).get(export)).splitlines()[1]
    for cell in (seller.organisation.eic, buyer.organisation.eic, "0.25", "7.50", "EUR"):
        assert cell in row
    [trade] = world.api(world.admin).read(f"{ROOT}clearing/")["results"]
    assert (trade["buyer"]["name"], trade["amount"]) == ("Birch Gas", "7.50")


def test_only_a_holder_can_take_an_offer_to_buy(market, seller, buyer):
    wanted = market.propose(buyer, None, 101, side="buy")
    with pytest.raises(Conflict, match="only 100 of the 101"):
        operations.accept(actor=seller, transfer=wanted)
    with pytest.raises(Conflict, match="your own offer"):
        operations.accept(actor=buyer, transfer=wanted)


def test_an_offer_on_the_board_is_withdrawn_by_its_maker_alone(world, market, seller, buyer):
    transfer = market.propose(seller, None, 100)
    with pytest.raises(Forbidden):
        operations.withdraw(actor=buyer, transfer=transfer)
    operations.withdraw(actor=seller, transfer=transfer)
    assert world.api(buyer).read(f"{ROOT}board/")["results"] == []
    assert "Alder" not in all_that_is_shown(world, world.admin, transfer)
    assert market.propose(seller, None, 100).status == "offered"


def test_a_buyer_by_assignment_limits_the_fees_that_it_takes_over(market, seller, buyer):
    with pytest.raises(Invalid, match="limits the fees"):
        market.propose(buyer, None, 10, "assignment", side="buy")
    low, enough = (
        market.propose(buyer, None, 10, "assignment", side="buy", fee_limit=Decimal(limit))
        for limit in ("3.99", "4")
    )
    with pytest.raises(Conflict, match="above the buyer's limit"):
        operations.accept(actor=seller, transfer=low)
    market.approve(operations.accept(actor=seller, transfer=enough))
    assert market.owed(buyer) == [10, 30]


def test_a_refusal_does_not_name_the_other_side(market, seller, buyer):
    transfer = market.propose(seller, None, 1)
    Validation.objects.filter(organisation=seller.organisation).update(status="revoked")
    with pytest.raises(Conflict, match=r"^The company that made this offer may not trade"):
        operations.accept(actor=buyer, transfer=transfer)


def race_for_one_offer(market, monkeypatch):
    """The first buyer stalls once it has found the offer open. Returns the second's attempt."""
    with transaction.atomic():
        offer = market.propose(market.trader("Alder Gas", holds=100), None, 100)
    for operator in market.operators:
        operations.set_policy(actor=operator, kinds=["use"], approves_automatically=True)
    buyers = [market.trader(name) for name in ("Birch Gas", "Cedar Gas")]
    stalled, resume, original = threading.Event(), threading.Event(), checks.groups

    def slow(*args):
        if not stalled.is_set():
            stalled.set()
            assert resume.wait(PATIENCE)
        return original(*args)

    def accept(actor):
        return operations.accept(actor=actor, transfer=Transfer.objects.get(pk=offer.pk))

    monkeypatch.setattr(checks, "groups", slow)
    ahead = in_thread(accept, buyers[0])
    assert stalled.wait(PATIENCE)
    behind = in_thread(accept, buyers[1])
    until_done_or_blocked(behind)
    resume.set()
    ahead.result(PATIENCE)
    return behind.exception(PATIENCE), [market.held(each) for each in buyers]


@pytest.mark.django_db(transaction=True)
def test_two_buyers_cannot_take_one_offer(market, monkeypatch):
    refusal, held = race_for_one_offer(market, monkeypatch)
    assert (refusal.code, held) == ("not_on_offer", [[100], [0]])
    assert verification.differences() == []


@pytest.mark.django_db(transaction=True)
def test_control_without_the_lock_both_take_it(market, monkeypatch):
    monkeypatch.setattr(locks, "acquire", lambda *args, **kwargs: None)
    assert race_for_one_offer(market, monkeypatch) == (None, [[100], [100]])
    assert any("less than nothing" in each for each in verification.differences())
