"""The monthly run for 50 and for 500 participants: `python -m benchmarks.invoicing`.

With `--documents` it also makes, signs and mails every PDF.
"""

import argparse
import multiprocessing
import os
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import django

from portal.runtime.certificates import write_self_signed
from portal.runtime.database import EmbeddedDatabase

MONTHS = {1: date(2026, 1, 1), 10: date(2026, 3, 1)}  # by how many times the participants
LINES = 62  # for each participant: two auctions a day
TIME_TARGET, MEMORY_TARGET = 12, 1.25


def seed(participants: int, month: date) -> None:
    from django.core.management import call_command
    from django.db import connection, transaction
    from django_q.models import OrmQ

    from participants.collateral.operations import set_vat_rate
    from participants.demo import company
    from participants.ledger import operations as ledger
    from participants.ledger.models import Account
    from participants.organisations import operations as organisations
    from participants.organisations.models import Organisation

    call_command("migrate", verbosity=0)
    if not Organisation.objects.exists():
        user = organisations.create_verified_user(email="admin@bench.example", password_hash="!")
        details = company(1, "Platform", "LU", user.email)
        admin = organisations.found_platform(user=user, details=details)
        set_vat_rate(actor=admin, start_date=month, rate=Decimal("0.17"))
    buyers = Organisation.objects.filter(kind="network_user")
    Organisation.objects.bulk_create(
        Organisation(
            kind="network_user",
            status="approved",
            **company(100 + number, f"Trader {number}", "LU", f"trader-{number}@bench.example"),
        )
        for number in range(buyers.count(), participants)
    )
    draw = random.Random(1)
    for buyer in buyers.values_list("pk", flat=True):
        entries = [
            ledger.entry(
                buyer,
                Decimal(draw.randrange(1, 10**7)) / 100,
                "EUR",
                debit=Account.UNBILLED,
                credit=Account.INCOME,
                key=f"auction:{month}-{line}",
                value_date=month.replace(day=line // 2 + 1),
                description="Capacity CH-IT",
                reference=f"CH-IT-{month:%Y%m}-{line}",
                details={"volume": draw.randrange(1, 2400), "unit": "MWh"},
            )
            for line in range(LINES)
        ]
        with transaction.atomic():
            ledger.post(*entries)
    OrmQ.objects.all().delete()
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


def measure(month: date, documents: bool) -> tuple[int, float, float, float]:
    """Invoices issued, seconds elapsed, seconds of this process, and its peak memory in MB."""
    from django.conf import settings

    from participants.organisations.models import Membership
    from portal.jobs import queue
    from settlement.invoicing import drafts, operations
    from settlement.invoicing.models import Invoice

    settings.EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
    admin = Membership.objects.get()
    started, used = time.perf_counter(), time.process_time()
    previewed = sum(draft.total or 0 for draft in drafts.drafts(month))
    run = operations.open_run(actor=admin, month=month, early=True)
    while not run.finished_at:
        run.refresh_from_db()
        operations.advance(run, limit=operations.BATCH)
    if documents:
        queue.drain()
    elapsed, used = time.perf_counter() - started, time.process_time() - used
    totals = Invoice.objects.filter(month=month).values_list("total", flat=True)
    if sum(totals) != previewed:
        raise SystemExit("The invoices differ from their preview.")
    return len(totals), elapsed, used, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _unscoped(name: str, *arguments: Any) -> Any:
    django.setup()
    from django_scopes import scopes_disabled

    with scopes_disabled():
        return globals()[name](*arguments)


def in_new_process(name: str, *arguments: Any) -> Any:
    """So that each peak of memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_unscoped, name, *arguments).result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--documents", action="store_true")
    parser.add_argument("--participants", type=int, default=50, help="in the smaller run")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="tieline-benchmark-")).resolve()
    folder.chmod(0o711)  # under root, the server's user has to pass through
    write_self_signed(key := folder / "signing.p12", name="Tieline benchmark")
    database, results = EmbeddedDatabase(folder, durable=False), []
    try:
        with database.attached() as url:
            os.environ.update(
                DATABASE_URL=url,
                DJANGO_SETTINGS_MODULE="portal.settings",
                TIELINE_DATA=str(folder),
                TIELINE_SIGNING_KEY=str(key),
            )
            for times, month in MONTHS.items():
                in_new_process("seed", times * options.participants, month)
                results.append(result := in_new_process("measure", month, options.documents))
                line = "{} invoices: {:.1f} s elapsed, {:.1f} s of Python, {:.0f} MB"
                print(line.format(*result), flush=True)
    finally:
        database.destroy()
    count, elapsed, used, memory = (large / small for small, large in zip(*results, strict=True))
    print(f"Elapsed {elapsed:.1f}×, Python {used:.1f}× (target: at most {TIME_TARGET}×)")
    print(f"Memory {memory:.2f}× (target: at most {MEMORY_TARGET}×)")
    return int(count != 10 or elapsed > TIME_TARGET or memory > MEMORY_TARGET)


if __name__ == "__main__":
    sys.exit(main())
