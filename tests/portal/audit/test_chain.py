import threading

import pytest
from django.db import connection, transaction

from portal import verification
from portal.audit import chain
from portal.audit import operations as audit
from portal.audit.models import AuditEntry, Seal
from tests.races import PATIENCE, in_thread
from tests.tampering import tamper


def write(subject):
    audit.record(None, "tested", subject, details={"é": [1.5, None]})
    return AuditEntry.objects.get(subject=subject).pk


def seal(world):
    world.clock.advance(seconds=30)
    chain.seal_entries()
    return Seal.objects.latest("number")


def erase(queryset):
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        assert queryset.delete()[0]
        cursor.execute("RESET session_replication_role")


def skip_an_id():
    with transaction.atomic():
        skipped = write("rolled back")
        transaction.set_rollback(True)
    return skipped


def test_verify_names_edited_deleted_and_inserted_entries(world):
    edited, deleted, free, _last = write("a"), write("b"), skip_an_id(), write("c")
    world.clock.advance(days=400)  # when no other test has run the duty
    world.clock.run()
    seal(world)
    write("not sealed yet")
    assert verification.differences() == []
    tamper(AuditEntry.objects.filter(pk=edited), user="somebody@else.example")
    erase(AuditEntry.objects.filter(pk=deleted))
    for forged in (free, 10**12):
        AuditEntry.objects.create(pk=forged, at=world.clock.now, action="forged")
    seal(world)
    assert verification.differences() == [
        f"Audit entry {edited} was edited after seal 1.",
        f"Audit entry {deleted} was deleted after seal 1.",
        f"Audit entry {free} was inserted: no seal holds it.",
        f"Audit entry {10**12} was inserted: no seal holds it.",
    ]


def test_a_seal_cannot_be_rewritten_or_taken_out(world):
    for _number in range(4):
        seal(world)
    first = Seal.objects.get(number=1)
    first.salt = "other"
    tamper(Seal.objects.filter(number=1), salt="other", digest=chain._digest(first, ""))
    erase(Seal.objects.filter(number=3))
    assert list(chain.check()) == [
        "Audit seal 1 was not signed by the platform.",
        "Audit seal 2 was changed, or does not follow the one before.",
        "Audit seals 3 to 3 are missing.",
    ]


def test_a_backlog_is_sealed_in_batches_each_entry_once(world, monkeypatch):
    monkeypatch.setattr(chain, "BATCH", 3)
    ids = list(AuditEntry.objects.order_by("pk").values_list("pk", flat=True))
    batches = [seal(world).entry_ids for _turn in ids]
    assert [id_ for batch in batches for id_ in batch] == ids
    assert max(map(len, batches)) == 3


@pytest.mark.django_db(transaction=True)
def test_an_entry_that_commits_late_is_sealed_and_two_clocks_make_one_chain(world):
    written, commit = threading.Event(), threading.Event()

    @transaction.atomic
    def slow():
        late = write("slow")
        written.set()
        assert commit.wait(PATIENCE)
        return late

    future = in_thread(slow)
    assert written.wait(PATIENCE)
    quick = write("quick")
    with transaction.atomic():
        assert quick in seal(world).entry_ids
        in_thread(chain.seal_entries).result(PATIENCE)  # neither waits nor seals
    in_thread(chain.seal_entries).result(PATIENCE)
    assert [seal(world).number for _turn in range(2)] == [2, 3]
    commit.set()
    late = future.result()
    assert list(chain.check()) == []
    last = seal(world)
    assert (last.entry_ids, last.gaps, list(chain.check())) == ([late], [], [])


def test_seals_tell_nothing_of_bids(world):
    bidder, auction, api = world.bidder(), world.auction(), world.api(world.admin)
    seal(world)
    seal(world)
    world.bid(bidder, auction, (1, "1.00", 1))
    seal(world)
    shown = api.read("audit/seals/")["results"]
    assert [item["number"] for item in shown] == [3, 2, 1]
    assert set(shown[0]) == {"number", "sealed_at", "digest"}
    assert api.read(f"audit/seals/?digest={shown[1]['digest']}")["results"] == [shown[1]]
    assert api.read("audit/?search=bids.")["results"] == []
