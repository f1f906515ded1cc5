"""The drill itself runs in `.ci/run`. These are the controls: each of its checks can fail."""

from collections import Counter
from dataclasses import replace

from django.db import InternalError
from psycopg.errors import ReadOnlySqlTransaction

from auctions.lifecycle import transitions
from drill import checks
from drill.bidders import Attempt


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


def test_a_read_only_database_sets_no_auction_aside(world, monkeypatch):
    """Writes may work again just in time to record a fault that is not the auction's."""
    auction = world.auction()

    def refuse(*arguments):
        raise InternalError from ReadOnlySqlTransaction()

    with monkeypatch.context() as patch:
        patch.setattr(transitions, "enter", refuse)
        world.clock.run(auction.closes_at)
    assert world.close(auction).fault == ""
