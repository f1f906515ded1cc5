import hashlib
import json
import subprocess
import sys
from decimal import Decimal

import msgspec
import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from auctions.bidding.models import BidSet
from auctions.proofs import command
from auctions.proofs.models import Commitment
from auctions.results.models import SlotResult
from participants.ledger.models import Entry
from portal import verification
from portal.audit.models import AuditEntry
from portal.keys import keyring, operations
from portal.keys.models import Endorsement
from portal.keys.signatures import Signer
from tests.gas_bids import Market
from tests.tampering import tamper
from tests.world import entries


@pytest.fixture
def check(world, tmp_path, capsys):
    """Runs the offline command on documents. Gives its exit status and what it printed."""

    def run(*documents, keys=None, encoding="utf-8"):
        paths = [tmp_path / f"{number}.json" for number in range(len(documents) + 1)]
        keys = keys or world.api().read("keys/")
        for path, document in zip(paths, [keys, *documents], strict=True):
            path.write_text(json.dumps(document, indent=2), encoding)
        status = command.main(["--show", "--keys", *map(str, paths)])
        return status, "".join(capsys.readouterr())

    return run


def test_a_bidder_proves_offline_that_its_last_set_counted(world, check, tmp_path):
    auction, other, trader, leaver = world.auction(), world.auction(), *map(world.bidder, "AB")
    api, route = world.api(trader), f"auctions/{auction.code}/"
    first = api.write("PUT", f"{route}bids/", {"bids": entries((1, "9.00", 5))})
    last = api.write("PUT", f"{route}bids/", {"bids": entries((1, "31.37", 29))})
    world.bid(leaver, auction, (1, "1.00", 1))
    withdrawal = world.bid(leaver, auction).signed_receipt
    assert api.call("GET", f"{route}commitment/").json()["code"] == "not_closed"
    assert "was not checked" in check(last)[1]
    world.close(auction)
    commitment = world.api().read(f"{route}commitment/")
    saved = api.read(f"{route}receipts/2/signed/")
    assert len(commitment["entries"]) == auction.result.participants == 1
    assert last["receipt"] in world.browser(trader).get(auction.get_absolute_url()).text

    forged = Signer(b"x" * 32).sign({})
    elsewhere = api.read(f"auctions/{other.code}/commitment/")
    for documents, status, words in [
        ((last, commitment), 0, "COUNTED"),
        ((withdrawal, commitment), 0, "is a withdrawal"),
        ((first, commitment), 1, "not in the commitment"),
        ((saved | {"bids": [[1, 3138, 29]]}, commitment), 1, "not the ones that were signed"),
        ((saved | {"version": 3}, commitment), 1, "receipt was changed"),
        ((saved | {"signature": forged}, commitment), 1, "not in your key file"),
        ((saved, commitment | {"entries": []}), 1, "commitment was changed"),
        ((saved, elsewhere), 2, f"is for {other.code}"),
        ((commitment, saved), 2, "is not a signed receipt"),
        (([], commitment), 2, "is not a signed receipt"),
    ]:
        found = check(*documents)
        assert found[0] == status and words in found[1], found
    assert check(saved, keys={"results": [{"public_key": "?"}]})[0] == 2
    for encoding in ("utf-16", "utf-8-sig"):  # as PowerShell saves it
        assert "slot 1: 29 MW at 31.37" in check(saved, commitment, encoding=encoding)[1]

    script = "import sys, portal.cli; s = portal.cli.main(); print('django' in sys.modules, s)"
    files = [str(tmp_path / f"{number}.json") for number in range(3)]
    alone = [sys.executable, "-c", script, "check_receipt", "--keys", *files]
    assert subprocess.check_output(alone, text=True).endswith("False 0\n")


def test_a_gas_clock_commits_to_every_round_and_hides_how_many_stayed_in(world, check):
    market = Market(world)
    a, b = market.trader("A"), market.trader("B")
    sealed = market.auction("uniform_price")
    market.bid(b, sealed, (10, "0.5"))
    auction = market.auction("ascending_clock")
    api, route = world.api(a), f"auctions/{auction.code}/"
    replaced = api.write("PUT", f"{route}bids/", {"bids": [{"quantity": 90}]})
    market.round(auction, (a, 100), (b, 60))
    market.round(auction, (a, 100))
    commitment = api.read(f"{route}commitment/")
    assert len(commitment["entries"]) == 2 * 2
    assert commitment["entries"] == sorted(commitment["entries"])
    for version in (2, 3):
        status, said = check(api.read(f"{route}receipts/{version}/signed/"), commitment)
        assert status == 0 and f"round {version - 1}: 100 units" in said, said
    assert check(replaced, commitment)[0] == 1
    assert len(api.read(f"auctions/{sealed.code}/commitment/")["entries"]) == 1
    assert verification.differences() == []


def test_equal_sets_are_salted_apart(world):
    bid_set = world.bid(world.bidder(), world.auction(), (1, "1.00", 1))
    before = bid_set.statement
    bid_set.sign()
    assert {name for name in before if before[name] != bid_set.statement[name]} == {"salt"}


def test_verify_detects_an_edited_bid_result_ledger_entry_and_audit_entry(world):
    trader = world.bidder()
    auction = world.sale(trader)
    pending = world.bid(trader, world.auction(), (1, "2.00", 1))
    world.clock.run()  # which seals the audit log
    call_command("verify")
    packed = msgspec.msgpack.encode([(1, 100, 1)])
    fitted = {"packed": packed, "digest": hashlib.sha256(packed).hexdigest()}
    deposits = Entry.objects.filter(credit="deposit")
    for rows, changes, words in [
        (BidSet.objects.filter(pk=pending.pk), {"packed": packed}, "not the one that was ack"),
        (BidSet.objects.filter(pk=pending.pk), fitted, "does not match its signed receipt"),
        (BidSet.objects.filter(auction=auction), {"salt": "0"}, "not those committed to"),
        (Commitment.objects.all(), {"packed": b""}, "commitment does not match"),
        (SlotResult.objects.all(), {"price": 1}, "changes the slots' results"),
        (deposits, {"amount": Decimal("1000000.01")}, "not as it was booked"),
        (deposits, {"reference": "another"}, "not as it was booked"),
        (AuditEntry.objects.filter(action="bids.submitted"), {"user": ""}, "was edited"),
    ]:
        with transaction.atomic():
            tamper(rows, **changes)
            assert words in " ".join(verification.differences())
            transaction.set_rollback(True)
    tamper(deposits, amount=1)
    with pytest.raises(CommandError) as failure:
        call_command("verify")
    assert failure.value.returncode == 1


def test_signatures_outlive_their_secret_and_a_planted_key_is_not_trusted(world, settings, check):
    settings.TIELINE_HAS_SECRET = True
    trader = world.bidder()
    world.sale(trader)
    receipt = BidSet.objects.get(organisation=trader.organisation).signed_receipt
    first = keyring.signers()[0].id
    for secret in ("second " * 8, "third " * 8):
        settings.SECRET_KEY_FALLBACKS, settings.SECRET_KEY = [settings.SECRET_KEY], secret
        call_command("rekey")
    settings.SECRET_KEY_FALLBACKS = []
    world.sale(trader)
    assert verification.differences() == []
    keys = world.api().read("keys/")["results"]
    assert ([key["is_current"] for key in keys], keys[2]["id"]) == ([True, False, False], first)
    assert check(receipt)[0] == 0

    settings.SECRET_KEY = "the third is lost " * 3
    assert check(receipt)[0] == 1
    with pytest.raises(CommandError, match="vouches for the key"):
        call_command("rekey")
    operations.rekey(trust=[keys[0]["id"]])
    assert verification.differences() == []

    stranger = Signer(b"x" * 32)
    planted = Endorsement(public_key=stranger.public_key, made_at=world.clock.now)
    planted.signature = stranger.sign(planted.statement)
    planted.save()
    assert stranger.id not in world.browser().get("/keys/").text
    assert [stranger.id in found for found in verification.differences()] == [True]
