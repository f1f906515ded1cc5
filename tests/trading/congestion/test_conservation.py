"""A seeded walk through auctions, trades, surrenders and buy-backs, against a plain model."""

import random
from collections import Counter

from auctions.contracts.models import Deal
from auctions.mechanisms.gas_calendar.days import HOUR, Period
from auctions.rights import ledger
from portal import verification
from portal.errors import Conflict
from tests.trading.secondary.support import day
from trading.congestion import queries
from trading.congestion.models import Reoffer
from trading.congestion.surrenders import operations as surrenders
from trading.secondary import operations

FIRST, LAST = 28, 31  # the clocks go back on the 30th
WINDOW = Period(day(FIRST).start, day(LAST).end)


def hours(start, end):
    return range((start - WINDOW.start) // HOUR, (end - WINDOW.start) // HOUR)


class Machine:
    """`expected` is what each company holds in each hour, and `total` what all should."""

    def __init__(self, market, seed):
        self.market, self.random = market, random.Random(seed)
        self.traders = [market.trader(name) for name in "ABC"]
        self.expected, self.total, self.done = Counter(), Counter(), Counter()
        self.offers, self.surrenders, self.buy_backs = [], [], []

    def book(self, organisation_id, start, end, quantity, *, is_new=True):
        for hour in hours(start, end):
            self.expected[organisation_id, hour] += quantity
            self.total[hour] += quantity * is_new

    def days(self):
        return tuple(sorted(self.random.randint(FIRST, LAST) for _ in "ab"))

    def take(self, waiting):
        return waiting.pop(self.random.randrange(len(waiting)))

    def auction(self, days=None):
        first, last = days or self.days()
        period = Period(day(first).start, day(last).end)
        auction = self.market.auction_of(period, own := self.random.randint(5, 30))
        bids = [(each, self.random.randint(1, auction.offered[0])) for each in self.traders]
        self.market.clear(auction, *bids)
        hour = hours(*period)[0]
        before = self.total[hour]
        for deal in Deal.objects.filter(reference=auction.code):
            self.book(deal.organisation_id, *period, deal.quantity)
        for each in Reoffer.objects.filter(auction=auction, sold__gt=0):
            self.book(each.surrender.organisation_id, *period, -each.sold)
            self.done["resold"] += 1
        assert self.total[hour] - before <= own  # surrendered capacity only changes hands

    def offer(self):
        seller, buyer = self.random.sample(self.traders, 2)
        kind, days = self.random.choice(["use", "use", "assignment", "sublet"]), self.days()
        start = day(days[0]).start + self.random.choice([0, 0, 7, 21]) * HOUR
        to, quantity = self.random.choice([buyer, None]), self.random.randint(1, 12)
        transfer = self.market.propose(seller, to, quantity, kind, days=days, start=start)
        self.offers.append((transfer, seller, buyer))

    def answer(self):
        transfer, seller, buyer = self.take(self.offers)
        if self.random.random() < 0.2:
            operations.withdraw(actor=seller, transfer=transfer)
            return
        self.market.approve(operations.accept(actor=buyer, transfer=transfer))
        moved = 0 if transfer.kind == "sublet" else transfer.quantity
        for party, units in ((seller, -moved), (buyer, moved)):
            self.book(party.organisation_id, transfer.start, transfer.end, units, is_new=False)
        self.done["traded"] += bool(moved)

    def surrender(self):
        actor, quantity = self.random.choice(self.traders), self.random.randint(1, 6)
        self.surrenders.append((actor, self.market.surrender(actor, quantity, days=self.days())))

    def take_back(self):
        actor, surrender = self.take(self.surrenders)
        surrenders.withdraw(actor=actor, surrender=surrender)

    def buy_back(self):
        wanted, on = self.random.randint(1, 15), self.random.randint(FIRST, LAST)
        buy_back = self.market.buy_back(wanted, on, minutes=24 * 60)
        self.buy_backs.append(buy_back)
        for actor in self.random.sample(self.traders, 2):
            premium = self.random.randint(0, 3)
            self.market.offer_back(actor, buy_back, self.random.randint(1, 10), premium)

    def close_buy_backs(self):
        self.market.finish(self.buy_backs[-1])
        for buy_back in self.buy_backs:
            for award in queries.awards(buy_back):
                self.book(award.organisation_id, buy_back.start, buy_back.end, -award.sold)
                self.done["bought back"] += bool(award.sold)
        self.buy_backs.clear()

    def step(self):
        rules = [self.auction, self.offer, self.offer, self.surrender, self.buy_back]
        rules += [self.answer] * 2 * bool(self.offers) + [self.take_back] * (
            len(self.surrenders) > 2
        )
        rules += [self.close_buy_backs] * bool(self.buy_backs)
        try:
            self.random.choice(rules)()
        except Conflict as refusal:
            if refusal.code not in ("not_held", "short_product"):
                raise
            self.done["refused"] += 1

    def check(self):
        held, summed, market = Counter(), Counter(), self.market
        for actor in self.traders:
            own = actor.organisation_id
            for run in ledger.held(own, market.point.place_key, *WINDOW, grade=market.grade.key):
                assert run.quantity >= 0
                for hour in hours(run.start, run.end):
                    held[own, hour] = run.quantity
                    summed[hour] += run.quantity
        assert summed == self.total
        assert held == self.expected


def test_capacity_is_conserved_in_every_hour_and_no_holding_is_negative(market):
    machine = Machine(market, seed=1)
    machine.auction((FIRST, LAST))
    machine.auction((FIRST, LAST))
    for _ in range(50):
        machine.step()
        machine.check()
    assert set(+machine.done) == {"traded", "resold", "bought back", "refused"}
    assert verification.differences() == []
