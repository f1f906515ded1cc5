"""`tieline serve`: the production web process."""

import argparse
import os
import subprocess

from portal.runtime import StartupError, demo_folder
from portal.runtime.arguments import port_number, whole_number
from portal.runtime.database import database_for
from portal.runtime.management import TIELINE
from portal.runtime.paths import data_folder
from portal.runtime.requirements import require_port, require_settings
from portal.runtime.web import WebServer, default_workers, thread_count


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="tieline serve", description="Migrate the database, then serve the pages and the API."
    )
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=port_number, default=8000, help="default: %(default)s")
    parser.add_argument(
        "--workers",
        type=whole_number(1, 256),
        default=default_workers(),
        help="web processes; default here: %(default)s",
    )
    options = parser.parse_args(arguments)

    data = data_folder()
    if demo_folder.is_demo(data):
        raise StartupError(
            f"{data} holds a demo, and `tieline serve` never serves one. "
            f"Run `tieline demo`, or set TIELINE_DATA to another folder."
        )
    if os.environ.pop("TIELINE_DEMO", "") not in ("", "0"):
        raise StartupError("`tieline serve` never runs in demo mode. Unset TIELINE_DEMO.")
    os.environ["TIELINE_DATA"] = str(data)
    require_settings("serve")
    thread_count()
    require_port(options.host, options.port)

    with database_for(data):
        # In another process, so that the one that forks the workers never loads Django.
        if subprocess.run([*TIELINE, "migrate", "--no-input"]).returncode != 0:
            raise StartupError("The database could not be migrated, so nothing is served.")
        WebServer(host=options.host, port=options.port, workers=options.workers).run()
    return 0
