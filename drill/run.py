"""Gate after gate, each with its faults. Then the monthly run, and the checks."""

import random
import subprocess
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from time import sleep
from typing import Any

from django.db import connection
from django_q.models import OrmQ
from django_scopes import scopes_disabled

from auctions.contracts.models import Contract
from auctions.lifecycle.models import Auction, Status
from benchmarks import market
from drill import checks, faults
from drill.bidders import SLOTS, Attempt, Bidder, call
from drill.faults import Fault, Gate, killing
from drill.fleet import Fleet, Stuck, wait_for
from participants.access.tokens import create_token
from participants.organisations.models import Membership
from portal import periods, time
from portal.runtime.management import TIELINE
from tests.gas_bids import Market

OPEN_FOR = timedelta(seconds=7)


def plan(draw: random.Random, *, short: bool) -> list[list[Fault]]:
    """The faults of each gate. The short form has every kind of fault once, several at a time."""
    kills = [[killing(f"{kind}-{n}") for kind in ("web", "clock", "queue")] for n in (1, 2)]
    gates = [
        kills[0],
        [faults.KILL_DATABASE, faults.STOP_MAIL],
        [faults.FREEZE_CLOCK],
        [faults.READ_ONLY, *kills[1]],
        [faults.FULL_DISK],
    ]
    if not short:
        any_time = [*kills[0], *kills[1], faults.KILL_DATABASE, faults.STOP_MAIL]
        gates += [[faults.BLACK_OUT], *(draw.sample(any_time, 3) for _ in range(10))]
    draw.shuffle(gates)
    return gates


def _token(actor: Membership) -> str:
    return create_token(user=actor.user, actor=actor, name="Drill", days=1)[1]


def _verify() -> subprocess.CompletedProcess[str]:
    return subprocess.run([*TIELINE, "verify"], capture_output=True, text=True)


def _together(tasks: Sequence[tuple[Callable[..., Any], ...]]) -> list[Any]:
    def run(work: Callable[..., Any], *arguments: Any) -> Any:
        try:
            with scopes_disabled():
                return work(*arguments)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(tasks)) as pool:
        running = [pool.submit(run, *task) for task in tasks]
    connection.close()  # PostgreSQL may have been killed meanwhile
    return [each.result() for each in running]


class Drill:
    def __init__(self, fleet: Fleet, *, seed: int, short: bool) -> None:
        self.fleet, self.short, self.draw = fleet, short, random.Random(seed)
        self.ports = list(fleet.ports.values())
        self.world = market.world()
        actors = [self.world.bidder(f"Trader {n}") for n in range(5 if short else 9)]
        self.gas_market = None if short else Market(self.world)
        if self.gas_market:
            for actor in actors:
                self.gas_market.grant(self.gas_market.validate(actor), "100000000")
        self.victim, *self.bidders = (Bidder(a.organisation_id, _token(a)) for a in actors)
        self.admin_token = _token(self.world.admin)
        self.month = periods.next_month(periods.month_of(time.now().date() + 2 * periods.DAY))
        self.delivery = periods.day_bounds(self.month, self.world.market.zone)[0]
        self.attempts: list[Attempt] = []
        self.healthy: list[Auction] = []
        self.gas: list[Auction] = []
        self.missed: list[Auction] = []
        self.spoilt: list[Auction] = []
        faults.prepare_full_disk()

    def run(self) -> list[str]:
        """Returns the breaches."""
        with self.fleet.running():
            try:
                for each in plan(self.draw, short=self.short):
                    self._gate(each)
                self._invoice()
                breaches = list(self._mend(self.spoilt[0]))
                wait_for("the queue is empty", lambda: not OrmQ.objects.exists(), seconds=400)
            except Stuck as stuck:
                return [str(stuck)]
        print(self._summary())
        return [*breaches, *self._breaches()]

    def _fork(self) -> random.Random:
        """Threads draw in no fixed order, so each has a generator of its own."""
        return random.Random(self.draw.random())

    def _auctions(self, count: int) -> list[Auction]:
        """On one gate, so that they are one credit pool."""
        auctions = []
        with time.frozen(time.now()):
            for border in (self.world.border, self.world.reverse_border, self.world.border)[:count]:
                minutes = OPEN_FOR / timedelta(minutes=1)
                terms = {"border": border, "start": self.delivery, "closes_in": minutes}
                auctions.append(self.world.auction([100] * SLOTS, **terms))
                self.delivery += timedelta(hours=1)
        return auctions

    def _gas_auctions(self, closes_at: datetime) -> list[Auction]:
        """One on the same gate, in the long form."""
        if not self.gas_market:
            return []
        with time.frozen(time.now()):
            return [self.gas_market.auction(closes_at=closes_at)]

    def _gate(self, planned: Sequence[Fault]) -> None:
        wait_for("the portal is ready", self.fleet.is_ready)
        names = [fault.name for fault in planned]
        auctions = self._auctions(2 if self.spoilt else 3)
        if not self.spoilt:
            self.spoilt = [auctions.pop()]
            self.attempts.append(self.victim.bid(self.ports[0], self.spoilt[0], self._fork()))
            if not self.attempts[-1].version:
                raise Stuck("The set that is to be corrupted was not taken.")
            faults.flip_bit(self.spoilt[0], self.victim.organisation_id)
            names.append("corrupt a bid set")
        gas = self._gas_auctions(auctions[0].closes_at)
        records = _together(
            [(bidder.hammer, self.ports, auctions + gas, self._fork()) for bidder in self.bidders]
            + [(fault.strike, Gate(self.fleet, auctions, self._fork())) for fault in planned]
        )
        attempts = [attempt for record in records[: len(self.bidders)] for attempt in record]
        if not any(a.version for a in attempts if a.auction_id in {each.pk for each in auctions}):
            raise Stuck("No bid was acknowledged at a gate, so it shows nothing.")
        self.attempts += attempts
        self.healthy += auctions
        self.gas += gas
        self.missed += auctions + gas if faults.BLACK_OUT in planned else []
        pending = Auction.objects.filter(pk__in=[a.pk for a in auctions], result=None)
        wait_for(f"{auctions[0]} and its twin close", lambda: not pending.exists())
        open_gas = Auction.objects.filter(pk__in=[a.pk for a in gas], status=Status.ACTIVE)
        wait_for("the gas auction ends", lambda: not open_gas.exists())
        published = max(Auction.objects.get(pk=a.pk).result.published_at for a in auctions)
        delay = (published - auctions[0].closes_at).total_seconds()
        print(f"Closed {delay:4.1f} s after the gate: {', '.join(names)}", flush=True)

    def _invoice(self) -> None:
        """Both nodes run the month at once, and one dies in it. Then it is run again."""

        def run_month(port: int) -> int:
            month = {"month": f"{self.month:%Y-%m}", "early": True}
            return call(port, "POST", "invoice-runs/", self.admin_token, month)[0]

        def kill(name: str, after: float) -> None:
            sleep(after)
            self.fleet.kill(name)

        wait_for("the portal is ready", self.fleet.is_ready)
        moments = {"web-1": self.draw.uniform(0.1, 0.5), "queue-1": self.draw.uniform(1, 3)}
        runs = [(run_month, port) for port in self.ports]
        _together([*runs, *((kill, *each) for each in moments.items())])
        if (status := run_month(self.ports[1])) not in (200, 201):
            raise Stuck(f"The monthly run was answered with {status}.")

    def _mend(self, auction: Auction) -> Iterator[str]:
        """The admin puts the acknowledged bytes back, as from a backup, and tries again."""
        yield from checks.flagged(auction)
        if "is not the one that was acknowledged" not in _verify().stdout:
            yield "`tieline verify` does not notice the corrupt set."
        faults.flip_bit(auction, self.victim.organisation_id)
        call(self.ports[1], "POST", f"auctions/{auction.code}/retry/", self.admin_token, {})
        closed = Auction.objects.filter(pk=auction.pk).exclude(result=None)
        wait_for("the mended auction closes", closed.exists)

    def _summary(self) -> str:
        outcomes = Counter(
            "acknowledged" if each.version else "refused" if each.is_refused else "in doubt"
            for each in self.attempts
        )
        mails = self.fleet.mail.received
        return (
            f"Bid sets: {', '.join(f'{count} {name}' for name, count in outcomes.items())}. "
            f"Mails: {len(mails)}, of which {sum(n > 1 for n in mails.values())} came twice."
        )

    def _breaches(self) -> Iterator[str]:
        for auction in (*self.healthy, *self.spoilt):
            yield from checks.result(auction)
            yield from checks.bids(auction, self.attempts)
            yield from checks.confirmations(auction, self.fleet.mail.received)
        contracts = Contract.objects.filter(reference__in=[auction.code for auction in self.gas])
        if self.gas and not contracts.exists():
            yield "No gas auction sold anything, so they show nothing."
        for auction in self.gas:
            yield from checks.gas(auction, was_missed=auction in self.missed)
            yield from checks.bids(auction, self.attempts)
        yield from checks.invoices(self.healthy)
        yield from checks.downtime(self.missed)
        if (verify := _verify()).returncode:
            yield f"`tieline verify` fails:\n{verify.stdout}{verify.stderr}"
