"""A throw-away portal to measure: PostgreSQL with fsync on, and the real processes."""

import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import django
from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django_scopes import scopes_disabled

from portal.runtime.certificates import write_self_signed
from portal.runtime.database import EmbeddedDatabase
from portal.runtime.paths import log_file


@contextmanager
def portal(
    settings_module: str = "benchmarks.settings", *, migrated: bool = False
) -> Iterator[EmbeddedDatabase]:
    """Sets Django up on an empty database. Import models only inside."""
    folder = Path(tempfile.mkdtemp(prefix="tieline-benchmark-")).resolve()
    folder.chmod(0o711)  # under root, the server's user has to pass through
    write_self_signed(key := folder / "signing.p12", name="Tieline benchmark")
    server = EmbeddedDatabase(folder)
    try:
        with server.attached() as url:
            os.environ.update(
                DATABASE_URL=url,
                DJANGO_SETTINGS_MODULE=settings_module,
                TIELINE_DATA=str(folder),
                TIELINE_SECRET_KEY=secrets.token_urlsafe(50),
                TIELINE_SIGNING_KEY=str(key),
            )
            os.environ.setdefault("TIELINE_URL", "http://127.0.0.1")
            os.environ.setdefault("TIELINE_EMAIL_URL", "smtp://mail.invalid")  # never called
            django.setup()
            if not migrated:  # straight from the models, which is quicker
                settings.MIGRATION_MODULES = dict.fromkeys(apps.app_configs)
            call_command("migrate", run_syncdb=not migrated, verbosity=0)
            call_command("createcachetable")
            with scopes_disabled():
                yield server
    finally:
        server.destroy()


def sql(*statements: str) -> None:
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def _use(name: str) -> None:
    connection.close()
    connection.settings_dict["NAME"] = name
    os.environ["DATABASE_URL"] = f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{name}"


@contextmanager
def using(name: str) -> Iterator[None]:
    """Work on another database, as do the processes started meanwhile."""
    original = connection.settings_dict["NAME"]
    _use(name)
    try:
        yield
    finally:
        _use(original)


@contextmanager
def copy(kept_by: ExitStack | None = None) -> Iterator[str]:
    """Work on a copy of the database, which is dropped with the block or with `kept_by`."""
    name = f"copy_{secrets.token_hex(4)}"
    sql(f'CREATE DATABASE {name} TEMPLATE "{connection.settings_dict["NAME"]}"')
    with ExitStack() as own:
        (kept_by or own).callback(sql, f"DROP DATABASE {name} WITH (FORCE)")
        with using(name):
            yield name


@contextmanager
def process(*arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    """`python -m ARGUMENTS`, for as long as the block lasts. It logs as in production."""
    with log_file(Path(os.environ["TIELINE_DATA"]), "processes").open("ab") as log:
        child = subprocess.Popen([sys.executable, "-m", *arguments], stdout=log, stderr=log)
    try:
        yield child
    finally:
        child.terminate()
        child.wait()


@contextmanager
def web() -> Iterator[tuple[int, subprocess.Popen[bytes]]]:
    """The web server with its default workers and threads. Yields its port and its process."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with process("portal.runtime.web", str(port)) as server:
        while not _answers(port):
            if server.poll() is not None:
                raise SystemExit("The web server did not start.")
            time.sleep(0.1)
        yield port, server


def _answers(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
