from decimal import Decimal
from threading import Event

import pytest
from django.db import DatabaseError, transaction

from auctions.limits import locking, operations
from auctions.limits.locking import Amount
from auctions.limits.models import FinancialLimit, Lock, Step
from auctions.limits.verification import differing_limits
from portal.access import acting_as
from portal.errors import Conflict, Invalid
from tests.races import PATIENCE, in_thread, until_done_or_blocked
from tests.tampering import tamper


def grant(operator, user, amount, currency="EUR"):
    return operations.grant(
        actor=operator, organisation=user.organisation, amount=Decimal(amount), currency=currency
    )


def at(operator, amount, currency="EUR"):
    return Amount(operator.organisation_id, Decimal(amount), currency)


def lock(user, reference, *amounts):
    with transaction.atomic():
        locking.set_lock(user.organisation_id, reference, amounts)


def locks():
    return sorted(Lock.objects.values_list("reference", "amount", "status"))


@pytest.fixture
def user(gas):
    user = gas.world.member("Shipper")
    user.limit = grant(gas.exit, user, 1000)
    return user


def test_one_limit_covers_all_running_auctions_to_the_cent(gas, user):
    lock(user, "A", at(gas.exit, 600))
    with pytest.raises(Invalid, match=r"only 400.00.EUR is free.*Art. 8.2.2") as refusal:
        lock(user, "B", at(gas.exit, "400.01"))
    assert refusal.value.faults[0].code == "financial_limit"
    lock(user, "B", at(gas.exit, 300))
    lock(user, "B", at(gas.exit, 400))
    assert locks() == [("A", 600, "bidding"), ("B", 400, "bidding")]
    assert locking.free(user.organisation_id, gas.exit.organisation_id, "EUR", besides="B") == 400


def test_no_limit_is_zero_and_a_bundle_locks_at_both_operators_or_neither(gas, user):
    with pytest.raises(Invalid, match="Downstream Gas has granted you no financial limit in HUF"):
        lock(user, "A", at(gas.exit, 1), at(gas.entry, 1, "HUF"))
    assert locks() == []
    lock(user, "A", at(gas.exit, 1), at(gas.entry, 0, "HUF"))
    grant(gas.entry, user, 50, "HUF")
    lock(user, "A", at(gas.exit, 2), at(gas.entry, 50, "HUF"))
    assert locks() == [("A", 2, "bidding"), ("A", 50, "bidding")]


def test_lowering_works_even_when_the_limit_has_fallen_below_the_locks(gas, user):
    lock(user, "A", at(gas.exit, 600))
    grant(gas.exit, user, 100)
    lock(user, "A", at(gas.exit, 500))
    with pytest.raises(Invalid):
        lock(user, "A", at(gas.exit, 501))
    lock(user, "A")
    assert locks() == []


def test_closure_keeps_what_was_won_until_the_operator_releases_it(gas, user):
    for reference in ("WON", "LOST", "CANCELLED", "OPEN"):
        lock(user, reference, at(gas.exit, 200))
    locking.settle({"WON": {user.organisation_id: [at(gas.exit, 150)]}, "LOST": {}})
    locking.release(["CANCELLED", "WON"])
    assert locks() == [("OPEN", 200, "bidding"), ("WON", 150, "won")]
    with pytest.raises(Conflict, match="OPEN is still under way"):
        operations.release_won(actor=gas.exit, limit=user.limit, references=["WON", "OPEN"])
    with pytest.raises(Conflict, match="Nothing is locked"):
        operations.release_won(actor=gas.entry, limit=user.limit, references=["WON"])

    path = f"gas/limits/{user.limit.pk}/"
    after = gas.world.api(gas.exit).write("POST", f"{path}release/", {"references": ["WON"]})
    assert (after["locked"], after["free"]) == ("200.00", "800.00")
    trail = gas.world.api(user).read(f"{path}trail/")["results"]
    assert trail == gas.world.api(gas.exit).read(f"{path}trail/")["results"]
    assert [(step["kind"], step["change"], step["free"]) for step in trail[:4]] == [
        ("released", "-150.00", "800.00"),
        ("cancelled", "-200.00", "650.00"),
        ("lapsed", "-200.00", "450.00"),
        ("won", "-50.00", "250.00"),
    ]
    assert list(differing_limits()) == []


def test_only_the_two_sides_see_a_lock(gas, user):
    lock(user, "A", at(gas.exit, "123.45"))
    admin = gas.world.admin
    for actor, sees in ((user, True), (gas.exit, True), (gas.entry, False), (admin, False)):
        with acting_as(actor):
            assert Lock.objects.exists() == Step.objects.exists() == sees
        for query in ("", "?export=csv"):
            page = gas.world.browser(actor).get(f"/gas/limits/{query}")
            assert (page.status_code, b"123.45" in page.content) == (200, sees)
    with acting_as(None):
        assert not Lock.objects.exists()
    [seen] = gas.world.api(admin).read("gas/limits/")["results"]
    assert (seen["amount"], seen["locked"], seen["free"]) == ("1000.00", None, None)


def test_the_trail_cannot_be_changed_and_verify_compares_it(gas, user):
    lock(user, "A", at(gas.exit, 5))
    with pytest.raises(DatabaseError), transaction.atomic():
        Step.objects.update(change=0)
    tamper(Lock.objects.all(), amount=4)
    tamper(FinancialLimit.objects.all(), amount=2000)
    assert [line.split()[1] for line in differing_limits()] == ["limit", "locks"]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("guarded", "locked"), [(True, 600), (False, 1200)], ids=["", "control"])
def test_two_simultaneous_locks_cannot_together_pass_one_limit(
    gas, user, monkeypatch, guarded, locked
):
    if not guarded:
        monkeypatch.setattr(locking, "lock_accounts", lambda *ids: None)
    written, commit = Event(), Event()

    def slow():
        with transaction.atomic():
            lock(user, "A", at(gas.exit, 600))
            written.set()
            assert commit.wait(PATIENCE)

    first = in_thread(slow)
    assert written.wait(PATIENCE)
    second = in_thread(lock, user, "B", at(gas.exit, 600))
    until_done_or_blocked(second)
    commit.set()
    first.result()
    assert isinstance(second.exception(), Invalid) == guarded
    assert sum(amount for _reference, amount, _status in locks()) == locked
