"""The job queue. A job may run twice, so each one must be safe to repeat."""

from collections.abc import Callable

from django.db import transaction
from django.utils.module_loading import import_string
from django_q.models import OrmQ
from django_q.tasks import async_task
from django_scopes import scopes_disabled

Job = Callable[..., None]


def enqueue(job: Job, **arguments: object) -> None:
    """Queue a module-level function. The job is committed or rolled back with the caller."""
    with transaction.atomic(savepoint=False):  # outside one, the broker closes the connection
        async_task("portal.jobs.queue.run", f"{job.__module__}.{job.__name__}", arguments)


def run(path: str, arguments: dict[str, object]) -> None:
    with scopes_disabled():
        import_string(path)(**arguments)


def drain() -> int:
    """Run all queued jobs in this process, and return their number."""
    count = 0
    while package := OrmQ.objects.order_by("pk").first():
        run(*package.task["args"])
        package.delete()
        count += 1
    return count
