"""The monthly run for 500 participants against that for 50, without the PDFs."""

import multiprocessing
import random
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from decimal import Decimal

import django
from django.db import transaction
from django_scopes import scopes_disabled

from benchmarks import market, stage
from benchmarks.measuring import Row
from participants.ledger import operations as ledger
from participants.ledger.models import Account
from participants.organisations.models import Membership
from settlement.invoicing import drafts, operations
from settlement.invoicing.models import Invoice

SIZES = (50, 500)
MONTH = date(2026, 1, 1)
LINES = 62  # for each participant: two auctions a day
TIME_TARGET, MEMORY_TARGET = 12, 1.25


@transaction.atomic
def _book(buyers: list[int]) -> None:
    draw = random.Random(1)
    for buyer in buyers:
        entries = (
            ledger.entry(
                buyer,
                Decimal(draw.randrange(1, 10**7)) / 100,
                "EUR",
                debit=Account.UNBILLED,
                credit=Account.INCOME,
                key=f"auction:{line}",
                value_date=MONTH.replace(day=line // 2 + 1),
                description="Capacity CH-IT",
                reference=f"CH-IT-{MONTH:%Y%m}-{line}",
                details={"volume": draw.randrange(1, 2400), "unit": "MWh"},
            )
            for line in range(LINES)
        )
        ledger.post(*entries)
    stage.sql("ANALYZE")


@scopes_disabled()
def _run(admin_id: int, count: int) -> tuple[float, float]:
    """Seconds for the preview and the run, and this process's peak memory in MB."""
    admin, started = Membership.objects.get(pk=admin_id), time.perf_counter()
    previewed = sum(draft.total or 0 for draft in drafts.drafts(MONTH))
    run = operations.open_run(actor=admin, month=MONTH, early=True)
    while not run.finished_at:
        run.refresh_from_db()
        operations.advance(run, limit=operations.BATCH)
    elapsed = time.perf_counter() - started
    totals = Invoice.objects.filter(month=MONTH).values_list("total", flat=True)
    if (len(totals), sum(totals)) != (count, previewed):
        raise SystemExit("The invoices differ from their preview.")
    with open("/proc/self/status") as status:
        peak = next(line for line in status if line.startswith("VmHWM:"))
    return elapsed, int(peak.split()[1]) / 1024


def _measure(count: int) -> tuple[float, float]:
    buyers = [actor.organisation_id for actor, _token in market.bidders(count)]
    with stage.copy():
        _book(buyers)
        # In a new process, so that each peak of memory is its own.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), django.setup) as pool:
            return pool.submit(_run, market.world().admin.pk, count).result()


def rows(quick: bool) -> Iterator[Row]:
    (small, small_memory), (large, large_memory) = map(_measure, SIZES)
    work = f"Invoice {SIZES[1]} participants, against {SIZES[0]}"
    yield Row(f"{work}: time", large, small, "s", at_most=TIME_TARGET)
    yield Row(f"{work}: memory", large_memory, small_memory, "MB", at_most=MEMORY_TARGET)
