from datetime import timedelta
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction
from django_scopes import scopes_disabled

from portal import time
from portal.demo.dataset import Demo, read_accounts, run_phase, write_accounts
from portal.jobs import queue

HISTORY = timedelta(days=100)


def _add_bidders(demo: Demo) -> None:
    run_phase("recruit", demo)
    for actor in (*demo.rivals, *demo.bidders):
        run_phase("welcome", demo, actor)


class Command(BaseCommand):
    help = "Fill an empty demo database through the portal's own operations."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--bidders", type=int, default=3)

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.TIELINE_DEMO:
            raise CommandError("Demo data goes into a demo only. Run `tieline demo`.")
        now = time.now()
        demo = Demo(now=now, founded_at=now - HISTORY, bidder_count=options["bidders"])
        path = settings.TIELINE_DATA / "demo-accounts.json"
        # One transaction, so that a seed that is cut short leaves nothing behind.
        with scopes_disabled(), transaction.atomic():
            is_new = not apps.get_model(settings.TIELINE_ORGANISATION_MODEL).objects.exists()
            if is_new:
                with time.frozen(demo.founded_at):
                    run_phase("found", demo)
                    _add_bidders(demo)
                run_phase("history", demo)
                run_phase("today", demo)
            elif path.exists():
                demo.accounts = read_accounts(path)
                _add_bidders(demo)
            else:
                raise CommandError(
                    f"The database holds members, but {path} is missing. "
                    "The demo needs an empty database or its own data folder."
                )
            write_accounts(path, demo.accounts)
        if is_new:
            # The history's other documents and mail follow once the portal is up.
            queue.drain(only=settings.TIELINE_DEMO_JOBS_FIRST)
            queue.spread_out(every=timedelta(milliseconds=200))
