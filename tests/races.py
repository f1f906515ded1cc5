"""Threads with their own database connections, for race tests."""

from concurrent.futures import ThreadPoolExecutor
from time import monotonic, sleep

from django.db import connection
from django_scopes import scopes_disabled

PATIENCE = 30  # seconds. Only a failing test waits this long


def in_thread(work, *args):
    """Start `work`, and return its future."""

    def run():
        try:
            with scopes_disabled():
                return work(*args)
        finally:
            connection.close()

    pool = ThreadPoolExecutor(1)
    future = pool.submit(run)
    pool.shutdown(wait=False)
    return future


def until_done_or_blocked(future):
    """Wait until the future's work has finished, or waits for a lock."""
    give_up = monotonic() + PATIENCE
    while not future.done():
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_stat_clear_snapshot()")
            cursor.execute(
                "SELECT 1 FROM pg_stat_activity "
                "WHERE datname = current_database() AND wait_event_type = 'Lock'"
            )
            if cursor.fetchone():
                return
        assert monotonic() < give_up
        sleep(0.01)
