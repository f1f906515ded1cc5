"""The drill itself runs in `.ci/run`. These are the controls: each of its checks can fail."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from django.db import InternalError
from psycopg.errors import ReadOnlySqlTransaction

from auctions.contracts.models import Contract
from auctions.lifecycle import transitions
from drill import checks
from drill.bidders import Attempt
from tests.gas_bids import Market
from tests.tampering import tamper
from tests.world import START


def test_the_drill_notices_a_lost_a_refused_and_a_late_bid(world):
    trader, auction = world.bidder(), world.auction()
    stored = world.bid(trader, auction, (1, "1.00", 5))
    sent = Attempt(auction.pk, trader.organisation_id, stored.bids, world.clock.now, 200, 1)

    def breaches(*attempts):
        return " ".join(checks.bids(auction, attempts))

    assert "not each bidder's last" in breaches(sent)
    assert "0 results" in next(checks.result(auction))
    world.close(auction)
    assert breaches(sent) == breaches(replace(sent, status=0, version=None)) == ""
    assert "is lost" in breaches(sent, replace(sent, bids=[(1, 200, 5)], version=2))
    assert "was refused" in breaches(replace(sent, status=409, version=None))
    assert "is late" in breaches(replace(sent, sent_at=auction.closes_at))


def test_the_drill_notices_missing_documents_flags_and_reports(world):
    auction = world.sale(world.bidder())
    assert "0 confirmations" in next(checks.confirmations(auction, Counter()))
    assert "do not add up" in next(checks.invoices([auction]))
    assert len(list(checks.flagged(auction))) == 2
    assert "was not told" in next(checks.downtime([auction]))


def test_the_drill_notices_a_lost_gas_bid_a_missing_contract_and_a_missed_gate_that_stands(world):
    market = Market(world)
    trader, auction = market.trader(), market.auction()
    market.bid(trader, auction, (10, "0.50"))
    sent = Attempt(auction.pk, trader.organisation_id, [(10, Decimal("0.5"))], START, 200, 1)
    market.step(auction)
    assert [*checks.bids(auction, [sent]), *checks.gas(auction, was_missed=False)] == []
    assert "is lost" in next(checks.bids(auction, [replace(sent, bids=[(11, Decimal("0.5"))])]))
    assert "portal was down" in next(checks.gas(auction, was_missed=True))
    tamper(Contract.objects.all(), reference="another")
    assert "not its allocations" in next(checks.gas(auction, was_missed=False))


def test_a_read_only_database_sets_no_auction_aside(world, monkeypatch):
    """Writes may work again just in time to record a fault that is not the auction's."""
    auction = world.auction()

    def refuse(*arguments):
        raise InternalError from ReadOnlySqlTransaction()

    with monkeypatch.context() as patch:
        patch.setattr(transitions, "enter", refuse)
        world.clock.run(auction.closes_at)
    assert world.close(auction).fault == ""
