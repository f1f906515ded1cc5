from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from participants.organisations.roles import Kind
from participants.terms import operations, queries
from participants.terms.models import Acceptance, Edition, Transaction
from portal.errors import Conflict, Forbidden, Invalid
from portal.jobs import queue
from portal.notices.models import Notice
from tests.world import entries

PDF = b"%PDF-1.7\nrules\n%%EOF"


def rules(world, **options):
    options = {"title": "Rules", "text": "Text", "changes": "More", **options}
    return operations.publish(actor=world.admin, market=world.market, **options)


def terms(operator, *transactions, **options):
    edition = operations.publish(actor=operator, title="GTC", text="T", changes="More", **options)
    if transactions:
        operations.demand_acceptance(actor=operator, transactions=transactions)
    return edition


def record(world, edition, actor=None):
    rows = world.api(actor or world.admin).read(f"terms/{edition.pk}/record/")["results"]
    return {row["name"]: row["basis"] for row in rows}


def test_rules_are_public_with_their_pdf(world):
    body = {"market": world.market.code, "title": "Rules", "file": SimpleUploadedFile("r", PDF)}
    assert world.api(world.admin).post("/api/v1/terms/", body).status_code == 201
    [edition] = world.api().read("terms/")["results"]
    assert (edition["version"], edition["status"]) == (1, "in_force")
    download = world.api().get(edition["pdf"])
    assert download.content == PDF
    assert download["Content-Disposition"].startswith("attachment")


def test_an_amendment_is_notified_and_enters_into_force_at_its_time(world):
    trader = world.bidder()
    first = rules(world)
    second = rules(world, changes="Shorter gates", in_force_at=world.clock.now + timedelta(days=3))
    notice = Notice.objects.get(organisation=trader.organisation, key=f"edition:{second.pk}")
    assert notice.subject == "Amendment notice: Rules, version 2"
    assert "14 Jan 2027, 10:00 CET" in notice.body
    assert "Shorter gates" in notice.body
    assert "Rules and terms to read" in world.browser(trader).get("/").text
    assert list(queries.in_force(second.in_force_at - timedelta(seconds=1))) == [first]
    world.clock.set(second.in_force_at)
    assert [each.status for each in queries.editions()] == ["in_force", "replaced"]


def test_an_amendment_enters_into_force_within_thirty_days_unless_the_law_says_otherwise(world):
    rules(world)
    with pytest.raises(Invalid, match="10 Feb 2027 at the latest"):
        rules(world, in_force_at=world.clock.now + timedelta(days=31))
    with pytest.raises(Invalid, match="has passed"):
        rules(world, in_force_at=world.clock.now - timedelta(seconds=1))
    rules(world, in_force_at=world.clock.now + timedelta(days=30))
    late = rules(world, in_force_at=world.clock.now + timedelta(days=60), required_by_law=True)
    assert late.version == 3


def test_a_version_that_is_overtaken_never_enters_into_force(world):
    mistaken = rules(world, in_force_at=world.clock.now + timedelta(days=9))
    corrected = rules(world, in_force_at=world.clock.now + timedelta(days=5))
    assert [each.status for each in queries.editions()] == ["upcoming", "replaced"]
    assert list(queries.in_force(mistaken.in_force_at)) == [corrected]
    with pytest.raises(Conflict):
        operations.accept(actor=world.bidder(), edition=mistaken)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"title": "T", "text": "Text"}, "market"),
        ({"title": "T", "subject": "system_rules"}, "text"),
        ({"title": "T", "subject": "operator_terms", "text": "Text"}, "subject"),
        ({"title": "T", "market": "ch-it-intraday", "text": "Text"}, "changes"),
    ],
)
def test_an_incomplete_version_is_refused_at_its_field(world, body, field):
    rules(world)
    response = world.api(world.admin).call("POST", "terms/", body)
    assert [fault["field"] for fault in response.json()["errors"]] == [field]


def test_taking_part_accepts_the_rules_and_shows_only_after_the_gate(world):
    early, late, withdrawn = (world.bidder(name) for name in ("Early", "Late", "Withdrawn"))
    first = rules(world)
    second = rules(world, in_force_at=world.clock.now + timedelta(minutes=10))
    auction = world.auction()
    world.bid(early, auction, (1, "1.00", 1))
    world.clock.advance(minutes=10)
    world.bid(late, auction, (1, "1.00", 1))
    world.bid(withdrawn, auction, (1, "1.00", 1))
    world.bid(withdrawn, auction)
    assert not Acceptance.objects.exists()
    world.close(auction)
    queue.drain()
    queue.run("auctions.validation.jobs.record_participation", {"auction_id": auction.pk})
    assert record(world, first) == {"Early": "deemed", "Late": "none", "Withdrawn": "none"}
    assert record(world, second) == {"Early": "none", "Late": "deemed", "Withdrawn": "none"}
    assert world.api(world.operator).read("terms/acceptances/")["results"] == []


def test_the_agreement_accepts_system_rules_and_financial_terms_need_a_declaration(world):
    trader = world.bidder()
    system, financial = (
        rules(world, subject="system_rules"),
        rules(world, subject="financial_terms"),
    )
    assert record(world, system) == {"Trader": "agreement"}
    assert record(world, financial) == {"Trader": "none"}
    answer = world.api(trader).write("POST", f"terms/{financial.pk}/accept/")
    assert answer["accepted_by"] == trader.user.email
    assert record(world, financial) == {"Trader": "explicit"}


def test_demanded_terms_stop_bids_on_every_channel_until_accepted(world):
    trader, auction = world.bidder(), world.auction()
    edition = terms(world.operator, Transaction.PRIMARY_BID)
    api, path = world.api(trader), f"auctions/{auction.code}/bids/"
    refusal = api.call("PUT", path, {"bids": entries((1, "1.00", 1))})
    assert (refusal.status_code, refusal.json()["code"]) == (403, "terms_not_accepted")
    assert refusal.json()["errors"][0]["edition"] == edition.pk
    file = SimpleUploadedFile("bids.csv", b"slot,price,quantity\n1,1.00,1\n")
    body = encode_multipart(BOUNDARY, {"file": file})
    assert (
        api.put(f"/api/v1/{path}", body, MULTIPART_CONTENT).json()["code"] == "terms_not_accepted"
    )
    api.write("POST", f"terms/{edition.pk}/accept/")
    assert api.write("PUT", path, {"bids": entries((1, "1.00", 1))})["version"] == 1


def test_new_terms_need_a_new_acceptance_from_their_time_and_the_page_warns_ahead(world):
    trader, auction = world.bidder(), world.auction()
    operations.accept(actor=trader, edition=terms(world.operator, Transaction.PRIMARY_BID))
    second = terms(world.operator, in_force_at=world.clock.now + timedelta(minutes=10))
    world.bid(trader, auction, (1, "1.00", 1))
    assert "before this gate closes" in world.browser(trader).get(auction.get_absolute_url()).text
    world.clock.set(second.in_force_at)
    with pytest.raises(Forbidden, match="GTC, version 2"):
        world.bid(trader, auction, (1, "2.00", 1))


def test_terms_bind_only_the_chosen_transactions_with_their_own_operator(world):
    trader, other = world.bidder(), world.member("Other", kind=Kind.SYSTEM_OPERATOR)
    with pytest.raises(Conflict, match="Publish your terms first"):
        operations.demand_acceptance(actor=other, transactions=["surrender"])
    terms(world.operator, Transaction.SURRENDER)
    terms(other, Transaction.PRIMARY_BID)
    world.bid(trader, world.auction(), (1, "1.00", 1))
    operators = [world.operator.organisation, other.organisation]
    operations.require_accepted(trader.organisation, operators=operators, transaction="upgrade")
    with pytest.raises(Forbidden, match="Grid Operator demands"):
        operations.require_accepted(
            trader.organisation, operators=operators, transaction="surrender"
        )


def test_an_acceptance_is_seen_by_its_parties_alone_and_never_changes(world):
    trader, other = world.bidder(), world.member("Other", kind=Kind.SYSTEM_OPERATOR)
    edition = terms(world.operator)
    assert operations.accept(actor=trader, edition=edition) == operations.accept(
        actor=trader, edition=edition
    )
    readers = (trader, world.operator, world.admin, other, world.bidder("Rival"))
    seen = [len(world.api(actor).read("terms/acceptances/")["results"]) for actor in readers]
    assert seen == [1, 1, 1, 0, 0]
    for model in (Acceptance, Edition):
        with pytest.raises(DatabaseError), transaction.atomic():
            model.objects.update(id=0)


def test_the_lists_export_words_and_no_markup(world):
    trader = world.bidder()
    operations.accept(actor=trader, edition=(edition := terms(world.operator)))
    pages = {"/terms/": trader, "/terms/acceptances/": trader}
    for path, actor in (pages | {f"/terms/{edition.pk}/record/": world.operator}).items():
        export = world.browser(actor).get(f"{path}?export=csv").content.decode()
        assert "Accepted" in export
        assert "<" not in export
