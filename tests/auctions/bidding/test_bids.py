import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from participants.organisations.models import Organisation
from portal.audit.models import AuditEntry
from portal.notices.models import Notice
from tests.world import entries


@pytest.fixture
def desk(world):
    """A bidder's API, and its address for an auction of four slots of 100 MW."""
    world.trader = world.bidder(collateral="1000")
    world.open = world.auction([100] * 4)
    return world.api(world.trader), f"auctions/{world.open.code}/bids/"


def upload(api, path, content):
    body = encode_multipart(BOUNDARY, {"file": SimpleUploadedFile("bids.csv", content)})
    return api.generic("PUT", f"/api/v1/{path}", body, MULTIPART_CONTENT)


def test_each_submission_replaces_the_set_and_gets_a_new_receipt(desk):
    api, path = desk
    assert api.read(path)["version"] == 0
    first = api.write("PUT", path, {"bids": entries((4, "1.00", 5))})
    second = api.write("PUT", path, {"bids": entries((2, "3", 1), (1, 0, 2), (1, 4.5, "3"))})
    assert (first["version"], second["version"]) == (1, 2)
    assert first["receipt"] != second["receipt"]
    assert api.read(path)["bids"] == entries((1, "4.50", 3), (1, "0.00", 2), (2, "3.00", 1))
    assert api.read(path.replace("bids/", "receipts/1/"))["bids"] == entries((4, "1.00", 5))


def test_an_empty_list_withdraws_and_frees_the_credit(desk):
    api, path = desk
    api.write("PUT", path, {"bids": entries((1, "10.00", 40))})
    assert api.read("credit/")["limit"] == "883.00"
    assert api.write("PUT", path, {"bids": []})["version"] == 2
    assert api.read(path)["bids"] == []
    assert api.read("credit/")["limit"] == "1000.00"


@pytest.mark.parametrize(
    ("bid", "field", "code"),
    [
        ((2, "1.005", 1), "price", "too_many_decimals"),
        ((2, 1.005, 1), "price", "too_many_decimals"),
        ((2, "1." + "0" * 28 + "1", 1), "price", "too_many_decimals"),
        ((2, "-0.01", 1), "price", "negative_price"),
        ((2, "1,50", 1), "price", "not_a_number"),
        ((2, "NaN", 1), "price", "not_a_number"),
        ((2, True, 1), "price", "not_a_number"),
        ((2, 1e300, 1), "price", "too_large"),
        ((2, None, 1), "price", "required"),
        ((2, "1.00", 1.5), "quantity", "fraction"),
        ((2, "1.00", 0), "quantity", "too_small"),
        ((2, "1.00", -1e300), "quantity", "too_small"),
        ((2, "1.00", True), "quantity", "not_a_number"),
        ((2, "1.00", 10**15), "quantity", "too_large"),
        ((2, "1.00", 101), "quantity", "over_offer"),
        ((1, "5.0", 1), "price", "repeated_price"),
        ((5, "1.00", 1), "slot", "unknown_slot"),
        ((0, "1.00", 1), "slot", "unknown_slot"),
    ],
)
def test_a_bad_bid_refuses_the_whole_set_and_the_earlier_one_stands(desk, bid, field, code):
    api, path = desk
    api.write("PUT", path, {"bids": entries((3, "2.00", 7))})
    response = api.call("PUT", path, {"bids": entries((1, "5.00", 1), bid)})
    assert (response.status_code, response["Content-Type"]) == (400, "application/problem+json")
    [fault] = response.json()["errors"]
    assert (fault["slot"], fault["field"], fault["code"]) == (bid[0], field, code)
    assert api.read(path)["bids"] == entries((3, "2.00", 7))


def test_every_fault_is_named_at_once(desk):
    api, path = desk
    bids = entries((1, "1.001", 0.5), (2, "-1", 60), (2, "2.00", 60), (9, "1.00", 1))
    faults = api.call("PUT", path, {"bids": bids}).json()["errors"]
    assert {(fault["slot"], fault["field"]) for fault in faults} == {
        (1, "price"),
        (1, "quantity"),
        (2, "price"),
        (2, "quantity"),
        (9, "slot"),
    }


@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b"{", b"{}", b'{"bids": null}', b'{"bids": [1]}', b"\xff\xfe", b"[" * 100_000],
    ids=lambda body: repr(body[:14]),
)
def test_a_malformed_body_withdraws_nothing(desk, body):
    api, path = desk
    api.write("PUT", path, {"bids": entries((3, "2.00", 7))})
    assert api.generic("PUT", f"/api/v1/{path}", body, "application/json").status_code == 400
    assert api.read(path)["version"] == 1


def test_twenty_bids_fit_in_a_slot_and_one_more_does_not(desk):
    api, path = desk
    bids = entries(*[(1, f"{n}.00", 1) for n in range(21)])
    assert api.write("PUT", path, {"bids": bids[:20]})["bid_count"] == 20
    assert api.call("PUT", path, {"bids": bids}).json()["errors"][0]["code"] == "too_many_bids"
    assert len(api.call("PUT", path, {"bids": bids * 50}).json()["errors"]) == 1


def test_a_request_of_five_megabytes_is_read_and_a_larger_one_is_not(desk):
    api, path = desk
    assert api.call("PUT", path, {"bids": [], "note": " " * 5_000_000}).status_code == 200
    response = api.call("PUT", path, {"bids": [], "note": " " * 5_400_000})
    assert (response.status_code, response.json()["code"]) == (413, "too_large")


def test_a_late_bid_is_refused_even_before_the_clock_has_closed(desk, world):
    api, path = desk
    world.clock.set(world.open.closes_at)
    world.clock.advance(microseconds=-1)
    api.write("PUT", path, {"bids": entries((1, "1.00", 1))})
    world.clock.advance(microseconds=1)
    response = api.call("PUT", path, {"bids": []}, headers={"Idempotency-Key": "late"})
    assert (response.status_code, response.json()["code"]) == (409, "gate_closed")
    assert api.read(path)["version"] == 1
    assert AuditEntry.objects.get(action="bids.refused").details == {"cause": "gate_closed"}


def test_an_unapproved_company_cannot_bid(desk, world):
    _application, applicant = world.application()
    response = world.api(applicant).call("PUT", desk[1], {"bids": entries((1, "1.00", 1))})
    assert (response.status_code, response.json()["code"]) == (403, "not_approved")


def test_an_obligation_over_the_limit_warns_and_is_registered(desk):
    api, path = desk
    answer = api.write("PUT", path, {"bids": entries((1, "100.00", 40))})
    assert (answer["obligation"], answer["limit"]) == ("1170.00", "1000.00")
    assert [warning["code"] for warning in answer["warnings"]] == ["over_credit_limit"]
    assert api.read("credit/")["limit"] == "0.00"


def test_a_repeated_request_is_answered_again_and_not_registered_again(desk):
    api, path = desk
    key = {"Idempotency-Key": "one"}
    first = api.write("PUT", path, {"bids": entries((1, "1.00", 1))}, headers=key)
    api.write("PUT", path, {"bids": entries((1, "2.00", 1))})
    assert api.write("PUT", path, {"bids": entries((1, "1.00", 1))}, headers=key) == first
    assert api.read(path)["version"] == 2
    reused = api.call("PUT", path, {"bids": []}, headers=key)
    assert (reused.status_code, reused.json()["code"]) == (409, "idempotency_key_reused")


def test_a_set_that_names_an_outdated_version_is_refused(desk):
    api, path = desk
    api.write("PUT", path, {"bids": entries((1, "1.00", 1)), "replaces": 0})
    assert api.call("PUT", path, {"bids": [], "replaces": 0}).json()["code"] == "stale_version"


def test_a_file_stores_the_same_set_as_json_and_the_template_reads_back(desk):
    api, path = desk
    assert upload(api, path, b"Slot;Price;Quantity\r\n1;12,50;10\r\n2;0;5\r\n").status_code == 200
    assert api.read(path)["bids"] == entries((1, "12.50", 10), (2, "0.00", 5))
    assert upload(api, path, api.call("GET", f"{path}template/").content).json()["version"] == 2
    assert api.read(path)["bids"] == entries((1, "12.50", 10), (2, "0.00", 5))


def test_a_files_faults_name_their_rows_and_an_empty_file_withdraws_nothing(desk):
    api, path = desk
    [fault] = upload(api, path, b"slot,price,quantity\n1,1,1\n2,-1,1\n").json()["errors"]
    assert (fault["row"], fault["slot"], fault["code"]) == (3, 2, "negative_price")
    assert upload(api, path, b"slot,price,quantity\n").status_code == 400


def test_a_files_unreadable_rows_and_broken_rules_are_named_together(desk):
    api, path = desk
    problem = upload(api, path, b"slot,price,quantity\n3,-1,2.5\n4,1,500\n9,1,1\n2,x,1\n").json()
    assert (problem["code"], len(problem["errors"])) == ("invalid_bids", 5)


def test_a_bidder_that_may_no_longer_bid_can_still_withdraw(desk, world):
    api, path = desk
    api.write("PUT", path, {"bids": entries((1, "1.00", 1))})
    Organisation.objects.filter(pk=world.trader.organisation_id).update(status="suspended")
    assert api.call("PUT", path, {"bids": entries((1, "2.00", 1))}).status_code == 403
    assert api.write("PUT", path, {"bids": []})["version"] == 2


def test_pre_bids_hold_nothing_until_the_opening_trims_them_to_the_offer(world):
    trader, auction = world.bidder(collateral="1000"), world.auction([50], opens_in=10)
    world.bid(trader, auction, (1, "1.00", 40), (1, "2.00", 15), (1, "9.00", 10))
    assert world.position(trader).held == 0
    world.clock.run(auction.opens_at)
    standing = world.api(trader).read(f"auctions/{auction.code}/bids/")
    assert (standing["version"], standing["bids"]) == (2, entries((1, "9.00", 10), (1, "1.00", 40)))
    assert world.position(trader).held > 0
    assert "exceeded the offered capacity" in Notice.objects.get(key__startswith="pre-bids").body


def test_the_platform_learns_nothing_of_a_bid_until_the_gate_closes(desk, world):
    admin, eic = world.api(world.admin), world.trader.organisation.eic
    before = admin.read("audit/"), admin.read(f"members/{eic}/credit/")
    world.bid(world.trader, world.open, (1, "10.00", 40))
    assert (admin.read("audit/"), admin.read(f"members/{eic}/credit/")) == before
    assert desk[0].read("audit/?search=bids.")["results"][0]["action"] == "bids.submitted"
    world.close(world.open)
    assert len(admin.read("audit/?search=bids.")["results"]) == 1
