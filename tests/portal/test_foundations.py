"""The promises that every app leans on."""

import contextlib
import io

import pytest
from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import ProgrammingError, transaction
from django_q.models import OrmQ
from django_scopes import ScopeError, scope

from auctions.bidding.models import BidSet
from auctions.results.models import Allocation
from participants.collateral.models import Hold
from participants.ledger.models import Entry
from portal.access import acting_as
from portal.audit.models import AuditEntry
from portal.documents.models import Document
from portal.documents.pdf import BundledFiles
from portal.jobs import outbox, queue
from settlement.invoicing.models import Invoice
from settlement.invoicing.operations import run_month

# A capacity limit may be for everybody, so its queries pick.
PUBLIC = {"network.BorderOperator", "points.PointOperator", "limits.CapacityLimit"}


def test_a_query_on_tenant_data_without_a_scope_raises(db):
    owned = [
        model
        for model in apps.get_models()
        if model._meta.label == settings.TIELINE_ORGANISATION_MODEL
        or any(field.name in ("organisation", "parties") for field in model._meta.fields)
    ]
    assert BidSet in owned
    unguarded = set()
    for model in owned:
        with scope(), contextlib.suppress(ScopeError):
            list(model._default_manager.all())
            unguarded.add(model._meta.label)
    assert unguarded == PUBLIC


def test_the_platforms_scope_does_not_reach_sealed_rows(world):
    trader = world.bidder()
    world.bid(trader, world.auction(), (1, "1.00", 1))
    for actor, count in ((trader, 1), (world.admin, 0), (world.operator, 0), (None, 0)):
        with acting_as(actor):
            assert BidSet.objects.count() == Hold.objects.count() == count


def test_records_cannot_be_rewritten_or_deleted(world):
    world.sale(world.bidder())
    run_month(actor=world.admin, month=world.clock.now.date(), early=True)
    queue.drain()
    for model in (BidSet, Allocation, Entry, AuditEntry, Document, Invoice):
        with pytest.raises(ProgrammingError, match="Cannot update"), transaction.atomic():
            model.objects.update(organisation=world.admin.organisation)
        with pytest.raises(ProgrammingError, match="Cannot update"), transaction.atomic():
            model.objects.all()._raw_delete("default")


def test_an_event_is_rolled_back_with_its_cause(world):
    queued = OrmQ.objects.count()
    with transaction.atomic():
        outbox.publish("auction.closed", auction_id=1)
        assert OrmQ.objects.count() > queued
        transaction.set_rollback(True)
    assert OrmQ.objects.count() == queued


@pytest.mark.parametrize(
    "url", ["https://bundled.invalid/static/../pyproject.toml", "data:,text", "file:///absent.css"]
)
def test_a_pdf_can_load_bundled_files_only(url):
    assert BundledFiles().fetch("https://bundled.invalid/static/icon.svg").read()
    with pytest.raises(ValueError, match="Not a bundled file"):
        BundledFiles().fetch(url)


def test_the_api_description_is_valid_and_complete(db):
    schema = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=schema)
    assert "/api/v1/auctions/{code}/bids/" in schema.getvalue()


def test_an_unknown_api_address_is_a_problem_document(world):
    response = world.api().call("GET", "nothing/")
    assert (response["Content-Type"], response.json()["code"]) == (
        "application/problem+json",
        "not_found",
    )


def test_api_lists_page_through_every_row_once(world):
    codes = {world.auction().code for _ in range(5)}
    page = world.api().read("auctions/?limit=2")
    seen = [auction["code"] for auction in page["results"]]
    while page["next"]:
        page = world.api().get(page["next"]).json()
        seen += [auction["code"] for auction in page["results"]]
    assert sorted(seen) == sorted(codes)


def test_an_export_follows_the_filters_and_holds_no_formula(world):
    world.bidder("=1+1 Trading")
    world.bidder("Other")
    export = world.browser(world.admin).get("/members/?search=trading&export=csv").text
    assert "'=1+1 Trading" in export
    assert "Other" not in export


@pytest.mark.parametrize("persona", ["admin", "operator", "trader"])
def test_every_menu_entry_opens_and_every_list_exports(world, persona):
    world.trader = world.bidder()
    world.sale(world.trader)
    run_month(actor=world.admin, month=world.clock.now.date(), early=True)
    browser = world.browser(getattr(world, persona))
    links = [link.url for _title, links in browser.get("/").context["menu"]() for link in links]
    assert len(links) > 8
    for url in links:
        for query in ("", "?export=xlsx", "?page=99&since=never"):
            assert browser.get(url + query, follow=True).status_code == 200, url + query


def test_a_write_to_an_address_without_its_slash_stays_a_write(world):
    response = world.api(world.operator).call("POST", "auctions", {})
    assert (response.status_code, response.url) == (308, "/api/v1/auctions/")


def test_a_null_character_in_json_is_refused_and_an_escaped_backslash_is_not(world):
    api = world.api(world.operator)
    assert api.call("POST", "auctions/", {"market": "\x00"}).json()["code"] == "parse_error"
    assert api.call("POST", "tokens/", {"name": "\\u0000"}).status_code == 201
