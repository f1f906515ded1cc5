"""A gas market for tests: `gas = Gas(world)`, then `gas.auction("ascending_clock")`."""

from datetime import timedelta
from decimal import Decimal

from stdnum.eu import eic

from auctions.gas import offers
from auctions.gas.creation import create_auction
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction
from auctions.mechanisms import gas_calendar
from auctions.mechanisms.gas_calendar import RoundTiming
from auctions.points.operations import change_side, create_point
from auctions.validation.operations import validate
from participants.organisations.roles import Kind
from portal import time
from portal.markets.operations import create_market
from portal.rates.models import Rate

ROUNDS = RoundTiming.short(timedelta(minutes=30), timedelta(minutes=10))
FIGURES = {"reserve_price": "1", "large_step": "1", "small_step": "0.25", "minimum_price": "0"}
SECOND = timedelta(seconds=1)


class Gas:
    """`exit` and `entry` are the administrators of the two operators of `point`."""

    def __init__(self, world, *, exit=None, entry=None):
        self.world, self.clock = world, world.clock
        self.market = create_market(
            actor=world.admin, code="gas", name="Gas", time_zone="Europe/Brussels"
        )
        self.exit = exit or world.member("Upstream Gas", kind=Kind.SYSTEM_OPERATOR)
        self.entry = entry or world.member("Downstream Gas", kind=Kind.SYSTEM_OPERATOR)
        self.operators = [self.exit, self.entry]
        self.point = self.new_point("NORTH")

    def new_point(self, code):
        bodies = (f"99ZTEST{filler}{self.world.number():07}" for filler in "-XY")
        return create_point(
            actor=self.world.admin,
            market=self.market,
            code=code,
            name=f"{code.title()} Gate",
            eic=next(b + check for b in bodies if (check := eic.calc_check_digit(b)) != "-"),
            from_area="Upland",
            to_area="Lowland",
            exit_operator=self.exit.organisation,
            entry_operator=self.entry.organisation,
        )

    def use_currency(self, operator, currency="HUF", per_euro="400"):
        """For auctions created from now on."""
        Rate.objects.create(date=time.now().date(), currency=currency, per_euro=Decimal(per_euro))
        change_side(actor=operator, point=self.point, currency=currency)

    def shipper(self, name="Shipper"):
        """A network user that both operators have validated. It has no collateral and no limits."""
        return self.validate(self.world.member(name))

    def validate(self, actor):
        for operator in self.operators:
            validate(actor=operator, organisation=actor.organisation, whole_network=True)
        return actor

    def draft(self, mechanism="uniform_price", *, bundled=False, opens_in=120, **terms):
        """In Setting, for the gas day after tomorrow, and sold by `exit` unless it is bundled.

        It opens in so many minutes. The deadlines come at a half and at three quarters of that.
        `terms` are further arguments of `create_auction`, such as `runtime` or `premium_kind`.
        """
        now, wait = time.now(), timedelta(minutes=opens_in)
        period = gas_calendar.day_period(gas_calendar.gas_day(now + wait) + timedelta(days=2))
        defaults = {
            "point": self.point,
            "operator": None if bundled else self.exit.organisation,
            "runtime": "free" if "period_start" in terms else "daily",
            "period_start": period.start,
            "period_end": period.end,
            "first_deadline": now + wait / 2,
            "second_deadline": now + wait * 3 / 4,
            "opens_at": now + wait,
            "closes_at": now + wait + ROUNDS.first,
            "timing": ROUNDS,
        }
        return create_auction(actor=self.world.admin, mechanism=mechanism, **defaults | terms)

    def offer(self, operator, auction, capacity=100, **figures):
        """Figures left out are those of `FIGURES` that the mechanism needs."""
        needed = offers.applicable(auction.mechanism, auction.gas.premium_kind)
        figures = {name: FIGURES[name] for name in needed if name in FIGURES} | figures
        exact = {n: v if n == "notes" or v is None else Decimal(v) for n, v in figures.items()}
        row = {"auction": auction.code, "capacity": capacity, **exact}
        return offers.enter_offers(actor=operator, rows=[row])

    def auction(
        self, mechanism="uniform_price", offered=100, *, bundled=False, opens_in=0, **options
    ):
        """An auction that is open now, in rounds of 30 minutes with pit stops of 10.

        `options` are each operator's figures (see `offer`) and the terms of `draft`; `entry` holds
        figures in which the entry side differs. Absolute steps of a bundle add up. With `opens_in`
        minutes the auction is Pending. The clock does not move.
        """
        figures = {name: options.pop(name) for name in offers.FIGURES if name in options}
        differing = options.pop("entry", {})
        now = time.now()
        opens_at = now + timedelta(minutes=opens_in)
        times = {"first_deadline": now, "second_deadline": now, "opens_at": opens_at}
        times["closes_at"] = opens_at + ROUNDS.first
        with time.frozen(now - SECOND):
            auction = self.draft(mechanism, bundled=bundled, opens_in=opens_in, **times | options)
            for operator in self.operators:
                if operator.organisation in auction.gas.operators:
                    own = differing if operator == self.entry else {}
                    self.offer(operator, auction, **{"capacity": offered} | figures | own)
        transitions.advance()
        return Auction.objects.get(pk=auction.pk)

    def step(self, auction):
        """Let the clock take the auction's next step: end its round, or open the next."""
        auction.refresh_from_db()
        self.clock.run_auctions(auction.next_transition_at)
        auction.refresh_from_db()
        assert not auction.fault, auction.fault
        return auction

    def next_round(self, auction):
        """End the round and, unless that closes the auction, open the next."""
        self.step(auction)
        return self.step(auction) if auction.status == "pitstop" else auction
