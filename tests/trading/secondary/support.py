"""A gas market in which companies hold capacity for October 2027."""

from datetime import date, timedelta
from decimal import Decimal

from auctions.contracts.concluding import conclude
from auctions.contracts.terms import Grade
from auctions.mechanisms.gas_calendar.days import day_period, month_period
from auctions.rights import ledger
from participants.ledger.models import Account, Entry
from participants.organisations.roles import ROLES, Kind
from portal.notices.models import Notice
from tests import gas_bids
from tests.auctions.contracts.support import bid, sale
from trading.congestion.buy_backs import operations as buy_backs
from trading.congestion.surrenders import operations as surrenders
from trading.secondary import operations

OCTOBER = month_period(date(2027, 10, 1))  # 745 hours: the gas day of the 30th has 25


def day(number):
    return day_period(date(2027, 10, 1) + timedelta(days=number - 1))


class Market(gas_bids.Market):
    def __init__(self, world, **operators):
        super().__init__(world, **operators)
        self.grade = Grade(tuple(each.organisation_id for each in self.operators), "kWh/h")

    def trader(self, name, holds=0):
        """With every role. What it holds costs 1 EUR a unit at the exit, and 3 at the entry."""
        actor = super().trader(name)
        actor.roles = list(ROLES[Kind.NETWORK_USER])
        actor.save()
        if holds:
            self.sell(actor, holds)
        return actor

    def sell(self, actor, quantity, period=OCTOBER, **changes):
        terms = {"reference": f"SALE-{self.world.number()}", "runtime": "monthly"}
        won = [(actor, [bid(quantity, "0", quantity)])]
        return conclude([sale(self.point, won, **terms | period._asdict() | changes)])

    def auction_of(self, period, offered, bundled=True, **terms):
        """Open now. `offered` is the operators' own capacity."""
        period = {"period_start": period.start, "period_end": period.end}
        return self.auction(offered=offered, bundled=bundled, **period | terms)

    def clear(self, auction, *bids):
        """Each bid is (actor, quantity)."""
        for actor, quantity in bids:
            self.bid(actor, auction, (quantity, "0"))
        assert self.step(auction).is_closed
        self.clock.run()  # which settles what was surrendered

    def block(self, quantity, days=(1, 31), **changes):
        period = {"start": day(days[0]).start, "end": day(days[1]).end}
        return {"point": self.point, "grade": self.grade, "quantity": quantity, **period} | changes

    def body(self, quantity, days=(1, 31), **changes):
        """The same for the API."""
        block = self.block(quantity, days, point=self.point.code, **changes)
        return {name: value for name, value in block.items() if name != "grade"}

    def stock(self):
        return f"{self.point.code}/{self.grade.key}"

    def propose(self, actor, buyer, quantity, kind="use", **terms):
        """To the board if there is no buyer."""
        to = {"buyer": buyer.organisation} if buyer else {"price": Decimal(2)}
        return operations.offer(actor=actor, kind=kind, **to | self.block(quantity, **terms))

    def trade(self, seller, buyer, quantity, kind="use", **terms):
        transfer = self.propose(seller, buyer, quantity, kind, **terms)
        return self.approve(operations.accept(actor=buyer, transfer=transfer))

    def approve(self, transfer):
        for operator in self.operators:
            operations.approve(actor=operator, transfer=transfer)
        return transfer

    def surrender(self, actor, quantity, approved=True, **terms):
        surrender = surrenders.submit(actor=actor, **self.block(quantity, **terms))
        for operator in self.operators if approved else ():
            surrenders.approve(actor=operator, surrender=surrender)
        return surrender

    def buy_back(self, quantity=100, on=1, **terms):
        prices = {"reserve_price": Decimal(1), "maximum_price": Decimal(4), "minutes": 30}
        return buy_backs.call(actor=self.exit, **prices | self.block(quantity, (on, on), **terms))

    def offer_back(self, actor, buy_back, quantity, premium):
        figures = {"quantity": quantity, "premium": Decimal(premium)}
        return buy_backs.bid(actor=actor, buy_back=buy_back, **figures)

    def finish(self, buy_back):
        self.clock.run(buy_back.closes_at)
        buy_back.refresh_from_db()
        return buy_back

    def held(self, actor):
        """Each level in turn through October."""
        runs = ledger.held(
            actor.organisation_id, self.point.place_key, *OCTOBER, grade=self.grade.key
        )
        return [run.quantity for run in runs]

    def owed(self, actor):
        """To the exit and the entry operator."""
        own = Entry.objects.filter(organisation=actor.organisation)
        return [
            sum(
                each.amount if each.debit == Account.OPERATOR_UNBILLED else -each.amount
                for each in own.filter(creditor=operator.organisation)
            )
            for operator in self.operators
        ]


def notices(actor, record):
    own = Notice.objects.filter(organisation=actor.organisation, key__startswith=record.number)
    return [each.key.partition(":")[2] for each in own.order_by("pk")]


def text(response):
    return response.content.decode()
