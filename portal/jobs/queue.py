"""The job queue. A job may run twice, so each one must be safe to repeat."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.module_loading import import_string
from django_q.models import OrmQ
from django_q.tasks import async_task
from django_scopes import scopes_disabled

logger = logging.getLogger(__name__)

Job = Callable[..., None]


def enqueue(job: Job, **arguments: object) -> None:
    """Queue a module-level function. The job is committed or rolled back with the caller."""
    with transaction.atomic(savepoint=False):  # outside one, the broker closes the connection
        path = f"{job.__module__}.{job.__name__}"
        async_task("portal.jobs.queue.run", path, arguments, group=path[-100:])


def run(path: str, arguments: dict[str, object]) -> None:
    try:
        with scopes_disabled():
            import_string(path)(**arguments)
    except Exception:
        logger.exception("The job %s failed and will run again", path)
        raise


def drain(*, only: str = "") -> int:
    """Run the queued jobs whose path starts with `only` in this process, and count them."""
    count, last = 0, 0
    while package := OrmQ.objects.filter(pk__gt=last).order_by("pk").first():
        last = package.pk
        if package.task["args"][0].startswith(only):
            run(*package.task["args"])
            package.delete()
            count += 1
    return count


def spread_out(*, every: timedelta) -> None:
    """Let a backlog trickle out, newest first, so that jobs queued later need not wait for it."""
    packages = list(OrmQ.objects.order_by("-pk").only("pk"))
    for place, package in enumerate(packages):
        package.lock = timezone.now() + place * every  # the broker leaves it alone until then
    OrmQ.objects.bulk_update(packages, ["lock"], batch_size=1000)
