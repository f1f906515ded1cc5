"""Django's commands, run with the settings and the database that each needs."""

import contextlib
import multiprocessing
import os
import pkgutil
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from portal.runtime import StartupError, demo_folder
from portal.runtime.database import EmbeddedDatabase, database_for
from portal.runtime.paths import data_folder
from portal.runtime.requirements import require_pango, require_settings

TIELINE = (sys.executable, "-P", "-m", "portal.cli")

_NEED_NO_DATABASE = {
    "check",
    "collectstatic",
    "compilemessages",
    "diffsettings",
    "findstatic",
    "help",
    "makemessages",
    "makemigrations",
    "optimizemigration",
    "sendtestemail",
    "spectacular",
    "squashmigrations",
    "startapp",
    "version",
}
_PRODUCT_COMMANDS = {"clock", "qcluster", "rekey", "seed_demo", "setup", "verify"}
_NOWHERE = "postgresql://tieline@//nonexistent/tieline"
_MIGRATION_LOCK = 0x5449454C494E45  # "TIELINE"


def run(arguments: list[str]) -> int:
    """Run `arguments` as a Django command."""
    command = arguments[0]
    data = data_folder()
    os.environ["TIELINE_DATA"] = str(data)
    if demo_folder.is_demo(data):
        demo_folder.adopt(data)

    if not _needs_database(arguments):
        # makemigrations looks at the applied migrations if it can, and warns if it cannot.
        if not os.environ.get("DATABASE_URL"):
            os.environ["DATABASE_URL"] = _NOWHERE
            warnings.filterwarnings("ignore", "Got an error checking a consistent migration")
        _execute(arguments)
        return 0

    require_settings(command)
    if demo_folder.is_demo(data):
        demo_folder.require_its_database(data)
    elif command == "qcluster":
        require_pango()
    if command in ("verify", "rekey"):
        require_stored_data(data)
    with database_for(data):
        _execute_with_database(arguments)
    return 0


def _needs_database(arguments: list[str]) -> bool:
    command, *options = arguments
    if "--help" in options or "-h" in options:
        return False
    if command == "check":
        return any(option.startswith("--database") for option in options)
    if command in _NEED_NO_DATABASE:
        return False
    return bool(os.environ.get("DATABASE_URL")) or _is_command(command)


def _is_command(name: str) -> bool:
    """Whether Django knows this name: a typing mistake should not create a database."""
    import django

    built_in = pkgutil.iter_modules([str(Path(django.__path__[0], "core/management/commands"))])
    if name in _PRODUCT_COMMANDS or any(module.name == name for module in built_in):
        return True
    # Asked of another process, since settings are read once and the database is not known yet.
    listing = subprocess.run([*TIELINE, "help", "--commands"], capture_output=True, text=True)
    return name in listing.stdout.split()


def require_stored_data(data: Path) -> None:
    if not os.environ.get("DATABASE_URL") and not EmbeddedDatabase(data).exists():
        raise StartupError(
            f"There is no database in {data}. Set TIELINE_DATA to the portal's or the demo's "
            f"data folder, or DATABASE_URL to its server."
        )


def _execute(arguments: list[str]) -> None:
    from django.core.management import execute_from_command_line

    execute_from_command_line(["tieline", *arguments])


def _execute_with_database(arguments: list[str]) -> None:
    from django.core.management import call_command
    from django.db import connections

    try:
        if arguments[0] == "migrate":
            with _migration_lock():
                _execute(arguments)
                if not {"--plan", "--check"} & set(arguments):
                    call_command("createcachetable", verbosity=0)  # it has no migration
        else:
            _execute(arguments)
        # qcluster returns as soon as its processes have started, and they need the database.
        for child in multiprocessing.active_children():
            if not child.daemon:
                child.join()
    finally:
        connections.close_all()


@contextlib.contextmanager
def _migration_lock() -> Iterator[None]:
    """Let one process migrate at a time, however many nodes start together."""
    import django
    from django.db import OperationalError, connections

    django.setup()
    holder = connections.create_connection("default")  # its own: migrate may close the usual one
    try:
        try:
            holder.ensure_connection()
        except OperationalError as error:
            raise StartupError(f"The database does not answer: {error}") from None
        with holder.cursor() as cursor:
            # Polled, so that no statement time-out ends the wait and no snapshot is held
            # against an index that the other process builds concurrently.
            while True:
                cursor.execute("SELECT pg_try_advisory_lock(%s)", [_MIGRATION_LOCK])
                if cursor.fetchone() == (True,):
                    break
                time.sleep(0.2)
        yield
    finally:
        holder.close()
