import signal
import threading
from typing import Any

from django.core.management.base import BaseCommand

from portal.jobs import clock


class Command(BaseCommand):
    help = "Open and close gates on time, until stopped."

    def handle(self, *args: Any, **options: Any) -> None:
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        clock.run(stop)
