"""The web server: gunicorn with threaded workers."""

import gc
import os
import shutil
import sys
import tempfile
from importlib import import_module
from typing import Any

from django.conf import settings
from gunicorn.app.base import BaseApplication
from gunicorn.util import import_app

from portal.runtime import StartupError
from portal.runtime.logs import JsonFormatter

_METRICS = "PROMETHEUS_MULTIPROC_DIR"


def thread_count() -> int:
    """Threads in each worker, which is also the size of its pool of connections."""
    value = os.environ.get("TIELINE_THREADS") or "8"
    if not value.isdecimal() or int(value) < 1:
        raise StartupError(f"TIELINE_THREADS must be a whole number from 1 up, not {value!r}.")
    return int(value)


def default_workers() -> int:
    """One for each core, from two to eight."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(max(cores, 2), 8)


def _prepare_node(server: Any) -> None:
    """Before any worker exists. Each counts its requests in a file, and a scrape adds them up."""
    os.environ[_METRICS] = tempfile.mkdtemp(prefix="tieline-metrics-")
    for handler in server.log.error_log.handlers:
        handler.setFormatter(JsonFormatter())


class WebServer(BaseApplication):
    """Django is loaded only in the workers, so no connection or pool ever crosses a fork."""

    def __init__(self, *, host: str, port: int, workers: int) -> None:
        self.options = {
            "bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
            "workers": workers,
            "worker_class": "gthread",
            "threads": thread_count(),
            "preload_app": False,
            "proc_name": "tieline",
            "control_socket_disable": True,  # it would be one path for all of a user's servers
            "on_starting": _prepare_node,
            "on_exit": lambda server: shutil.rmtree(os.environ[_METRICS], ignore_errors=True),
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        os.environ["TIELINE_WEB"] = "1"
        os.environ["TIELINE_THREADS"] = str(self.options["threads"])
        application = import_app("portal.wsgi:application")
        import_module(settings.ROOT_URLCONF)  # now, and not during a worker's first bid
        # What is loaded lives for ever, and a full bid set allocates thousands of objects.
        gc.freeze()
        gc.set_threshold(20_000)
        return application


if __name__ == "__main__":  # how the demo runs it
    WebServer(host="127.0.0.1", port=int(sys.argv[1]), workers=min(default_workers(), 4)).run()
