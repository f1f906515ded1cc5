"""Prepared queries give what the ORM gives, in every scope."""

import pytest
from django.urls import Resolver404, URLResolver, get_resolver
from django_scopes import ScopeError, scope, scopes_disabled

from auctions.bidding.models import BidSet
from participants.ledger.models import Entry, Total
from participants.ledger.verification import differing_totals
from portal.access import acting_as
from portal.audit import operations as audit
from portal.audit.models import AuditEntry
from portal.prepared import insert, inserting_together, prepared, together
from tests.world import START


def test_a_prepared_query_obeys_each_callers_scope(world):
    first, second = world.bidder("First"), world.bidder("Second")
    auction = world.auction()
    for trader in (first, second):
        world.bid(trader, auction, (1, "1.00", 1))

    def sets(auctions):
        found = BidSet.objects.filter(auction__any=auctions)
        return found.select_related("organisation").order_by("pk")

    def names(rows):
        return [(row.organisation.name, row.bids, row.obligation) for row in rows]

    query = prepared(sets)
    assert len(query(auctions=[auction.pk])) == 2
    for actor, count in ((first, 1), (second, 1), (world.admin, 0), (None, 0)):
        with acting_as(actor):
            found = query(auctions=[auction.pk])
            assert len(found) == count
            assert names(found) == names(sets([auction.pk]))
            assert query(auctions=[]) == []
    with scope(), pytest.raises(ScopeError):
        query(auctions=[auction.pk])


def test_queries_read_together_take_one_statement_and_give_what_each_would(
    world, django_assert_num_queries
):
    first, second = world.bidder("First"), world.bidder("Second")
    world.deposit(first, "0.01")
    entries = prepared(lambda ids: Entry.objects.filter(organisation__any=ids))
    nulls = prepared(lambda ids: entries.build(ids).values_list("creditor", "tax_month"))
    sealed = prepared(lambda ids: BidSet.objects.filter(organisation__any=ids))
    ids = [first.organisation_id, second.organisation_id]
    with acting_as(first):
        reads = [query.read(list, ids=ids) for query in (entries, sealed, nulls)]
        with django_assert_num_queries(1):
            together(*reads)
            found = [read.get() for read in reads]
        statements = {entry.pk: entry.statement for entry in Entry.objects.all()}
    assert {entry.pk: entry.statement for entry in found[0]} == statements
    assert (len(statements), found[1:]) == (2, [[], [(None, None)] * 2])


def test_totals_follow_the_entries_and_verify_notices_if_they_do_not(world):
    trader = world.bidder(collateral="100")
    world.deposit(trader, "0.01")
    assert (Entry.objects.count(), str(Total.objects.get().amount)) == (2, "100.01")
    assert list(differing_totals()) == []
    Total.objects.update(amount=1000)
    assert len(list(differing_totals())) == 1


@pytest.mark.parametrize(
    "address", ["", "healthz", "auctions/new/", "api/v1/auctions/X/bids/", "api/v1/none/", "api/x"]
)
def test_the_index_of_routes_finds_what_trying_each_would(address):
    def found(resolver):
        try:
            match = resolver.resolve(address)
        except Resolver404:
            return None
        return match.url_name, match.kwargs

    indexed = get_resolver().url_patterns[0]
    assert found(indexed) == found(URLResolver(indexed.pattern, indexed.url_patterns))


def test_rows_inserted_together_take_one_statement_or_none(db, django_assert_num_queries):
    rows = [audit.entry(None, "test", name, at=START) for name in ("first", "second", "lost")]
    with django_assert_num_queries(1), inserting_together():
        insert(rows[0])
        insert(rows[1])
    with pytest.raises(KeyError), inserting_together():
        insert(rows[2])
        raise KeyError
    with scopes_disabled():
        stored = dict(AuditEntry.objects.values_list("pk", "subject"))
    assert stored == {rows[0].pk: "first", rows[1].pk: "second"}
