"""Bidding in the tests' gas market: `market = Market(world)`, then `market.bid(actor, ...)`."""

from decimal import Decimal

from auctions.gas_bids import operations
from auctions.gas_bids.models import GasAllocation
from auctions.gas_bids.submissions import Submission
from auctions.limits.models import Lock
from auctions.limits.operations import grant
from auctions.validation.operations import add_group
from tests.gas import Gas


def entry(bid):
    """A quantity, (quantity, premium), (quantity, premium, minimum), or an entry as it is."""
    if isinstance(bid, dict):
        return bid
    figures = bid if isinstance(bid, tuple) else (bid,)
    return dict(zip(("quantity", "premium", "minimum"), figures, strict=False))


class Market(Gas):
    def trader(self, name="Shipper", limit="1000000"):
        """A validated network user with this financial limit at each operator."""
        actor = self.shipper(name)
        self.grant(actor, limit)
        return actor

    def grant(self, actor, limit, currency="EUR"):
        for operator in self.operators:
            amount = Decimal(limit)
            grant(actor=operator, organisation=actor.organisation, amount=amount, currency=currency)

    def add_groups(self, actor, *codes, operator=None):
        for code in codes:
            add_group(actor=operator or self.exit, organisation=actor.organisation, code=code)

    def bid(self, actor, auction, *bids, early=None, **options):
        entries = [entry(bid) for bid in bids]
        entries += [{"round": number, "quantity": q} for number, q in (early or {}).items()]
        submission = Submission(auction, entries, **options)
        return operations.submit(actor=actor, submissions=[submission])[0][0]

    def round(self, auction, *bids):
        """Each of `bids` is (actor, quantity). The round then ends, and the next one opens."""
        for actor, quantity in bids:
            self.bid(actor, auction, quantity)
        return self.next_round(auction)


def locked(actor):
    return sum(lock.amount for lock in Lock.objects.filter(limit__organisation=actor.organisation))


def won(auction):
    """By company name, each (balancing group, units, premium) that it won."""
    return {
        row.organisation.name: sorted(
            (each.group, each.allocated, each.paid) for each in row.outcomes if each.allocated
        )
        for row in GasAllocation.objects.filter(auction=auction, allocated__gt=0)
    }
