"""What goes wrong. Each fault runs in a thread of its own, around one gate."""

import random
import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from time import sleep

from django.db import connection, transaction

from auctions.bidding.models import BidSet
from auctions.downtime.uptime import SILENCE
from auctions.lifecycle.models import Auction
from auctions.results.models import AuctionResult
from benchmarks.stage import sql
from drill.fleet import Fleet, wait_for
from portal.documents.models import Document


@dataclass
class Gate:
    fleet: Fleet
    auctions: list[Auction]
    draw: random.Random

    def sleep_until(self, earliest: float, latest: float) -> None:
        """A seeded moment, so many seconds from the gate."""
        ahead = (self.auctions[0].closes_at - datetime.now(UTC)).total_seconds()
        sleep(max(ahead + self.draw.uniform(earliest, latest), 0))

    def has_closed(self) -> bool:
        return AuctionResult.objects.filter(auction__in=self.auctions).exists()


@dataclass(frozen=True)
class Fault:
    name: str
    strike: Callable[[Gate], None]


def killing(name: str) -> Fault:
    """At the time when that kind of process has work in hand."""
    window = {"web": (-3, 0), "clock": (-0.2, 0.4), "queue": (0.5, 3)}[name.partition("-")[0]]

    def strike(gate: Gate) -> None:
        gate.sleep_until(*window)
        gate.fleet.kill(name)

    return Fault(f"kill {name}", strike)


def _kill_database(gate: Gate) -> None:
    gate.sleep_until(-2, 0.3)
    gate.fleet.kill_database()
    gate.fleet.database.revive()


def _stop_mail(gate: Gate) -> None:
    gate.sleep_until(-1, 0)
    gate.fleet.mail.stop()
    gate.sleep_until(8, 10)
    gate.fleet.mail.start()


def _freeze_clock(gate: Gate) -> None:
    """A clock is held up in the middle of closing, with all its locks, and stopped right there."""
    table = AuctionResult._meta.db_table

    def waiting_clock() -> str | None:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_stat_clear_snapshot()")
            cursor.execute(
                "SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid) "
                "WHERE relation = %s::regclass AND NOT granted",
                [table],
            )
            return next((name for (name,) in cursor.fetchall()), None)

    gate.sleep_until(-1, -1)
    with transaction.atomic():
        sql(f"LOCK TABLE {table} IN EXCLUSIVE MODE")
        clock = gate.fleet.children[wait_for("a clock closes", waiting_clock, seconds=30)].process
        clock.send_signal(signal.SIGSTOP)
    try:
        wait_for("the other clock closes the frozen one's gate", gate.has_closed)
    finally:
        clock.send_signal(signal.SIGCONT)


@contextmanager
def _read_only() -> Iterator[None]:
    """As on a standby, before it is promoted."""
    sql("SET default_transaction_read_only = off")
    sql("ALTER SYSTEM SET default_transaction_read_only = on", "SELECT pg_reload_conf()")
    try:
        yield
    finally:
        sql("ALTER SYSTEM RESET default_transaction_read_only", "SELECT pg_reload_conf()")


def prepare_full_disk() -> None:
    """While the switch is on, the very commit of a bid, a result or a document fails."""
    sql(
        "CREATE TABLE drill_disk AS SELECT false AS is_full",
        """CREATE FUNCTION drill_commit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF (SELECT is_full FROM drill_disk) THEN RAISE disk_full; END IF; RETURN NULL;
        END $$""",
        *(
            f"CREATE CONSTRAINT TRIGGER drill AFTER INSERT ON {model._meta.db_table} "
            "INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION drill_commit()"
            for model in (BidSet, AuctionResult, Document)
        ),
    )


@contextmanager
def _full_disk() -> Iterator[None]:
    sql("UPDATE drill_disk SET is_full = true")
    try:
        yield
    finally:
        sql("UPDATE drill_disk SET is_full = false")


def _failing_writes(name: str, failure: Callable[[], AbstractContextManager[None]]) -> Fault:
    def strike(gate: Gate) -> None:
        for start, end in (((-4, -3), (-2.5, -2)), ((-1, -0.1), (1, 2))):
            gate.sleep_until(*start)
            with failure():
                gate.sleep_until(*end)

    return Fault(name, strike)


def _black_out(gate: Gate) -> None:
    """No web node runs at the gate, for long enough to count as downtime."""
    gate.sleep_until(-5, -4.5)
    gate.fleet.kept_down = set(gate.fleet.ports)
    for name in gate.fleet.ports:
        gate.fleet.kill(name)
    sleep(SILENCE.total_seconds() + 2)
    gate.fleet.kept_down = set()


def flip_bit(auction: Auction, organisation_id: int) -> None:
    """Of a stored set, past the trigger that forbids it."""
    with transaction.atomic():
        sql(
            "SET LOCAL session_replication_role = replica",
            f"UPDATE {BidSet._meta.db_table} "
            "SET packed = set_bit(packed, 24, 1 - get_bit(packed, 24)) "
            f"WHERE auction_id = {auction.pk} AND organisation_id = {organisation_id}",
        )


KILL_DATABASE = Fault("kill PostgreSQL", _kill_database)
STOP_MAIL = Fault("stop the mail server", _stop_mail)
FREEZE_CLOCK = Fault("freeze a clock that holds the locks", _freeze_clock)
READ_ONLY = _failing_writes("make the database read-only", _read_only)
FULL_DISK = _failing_writes("make commits fail", _full_disk)
BLACK_OUT = Fault("keep both web nodes down", _black_out)
