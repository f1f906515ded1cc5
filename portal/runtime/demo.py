"""`tieline demo`: every process of the portal on this machine, with fictitious data."""

import argparse
import contextlib
import fcntl
import http.client
import json
import signal
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from types import FrameType
from typing import NoReturn

from portal.runtime import StartupError, demo_folder
from portal.runtime.arguments import port_number, whole_number
from portal.runtime.children import Child, stop_all
from portal.runtime.database import EmbeddedDatabase, database_for
from portal.runtime.management import TIELINE
from portal.runtime.paths import data_folder, log_file, log_tail, make_passable, open_lock
from portal.runtime.requirements import require_pango, require_port
from portal.runtime.web import thread_count

HOST = "127.0.0.1"
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_ACCOUNTS_SHOWN = 10
_READY_WITHIN = 120  # seconds
_RESTART_EVERY = 5  # seconds, at most


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="tieline demo", description=f"Run the whole portal on {HOST}, with fictitious data."
    )
    parser.add_argument("--port", type=port_number, default=8000, help="default: %(default)s")
    parser.add_argument(
        "--data", metavar="DIR", help=f"the data folder; default: {data_folder(default='demo')}"
    )
    parser.add_argument(
        "--bidders",
        metavar="N",
        type=whole_number(1, 10_000),
        default=3,
        help="bidder accounts, each in its own company; default: %(default)s",
    )
    options = parser.parse_args(arguments)
    data = data_folder(options.data, default="demo")
    if EmbeddedDatabase(data).exists() and not demo_folder.is_demo(data):
        raise StartupError(f"{data} holds a database that is not a demo's. Choose another --data.")

    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, _stop)
    thread_count()
    require_pango()
    with _only_demo_on(data):
        require_port(HOST, options.port)
        demo_folder.prepare(data, url=f"http://{HOST}:{options.port}")
        demo_folder.adopt(data)
        _say("Starting the database ...")
        with database_for(data) as embedded:
            _step("migrate", "--no-input", data=data, saying="Migrating")
            _step("seed_demo", f"--bidders={options.bidders}", data=data, saying="Adding demo data")
            _run(data, options.port, embedded)


def _stop(number: int, frame: FrameType | None) -> NoReturn:
    for each in _STOP_SIGNALS:  # a second Ctrl-C must not cut the clearing up short
        signal.signal(each, lambda *_: None)
    raise SystemExit(0)


def _say(text: str) -> None:
    with contextlib.suppress(OSError):  # the terminal may be gone
        print(text, flush=True)


@contextlib.contextmanager
def _only_demo_on(data: Path) -> Iterator[None]:
    make_passable(data)
    with open_lock(data / "demo.lock") as lock:
        for _ in range(10):  # a demo that was just killed takes a moment to let go
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                time.sleep(0.1)
        else:
            raise StartupError(
                f"A demo is already running on {data}. Stop it, or choose another --data."
            )
        yield


def _step(command: str, *options: str, data: Path, saying: str) -> None:
    _say(f"{saying} ...")
    child = Child(command, [*TIELINE, command, *options], log=log_file(data, command))
    try:
        if child.process.wait() != 0:
            raise StartupError(f"`tieline {command}` failed.\n{log_tail(child.log)}")
    finally:
        stop_all([child])


def _run(data: Path, port: int, embedded: EmbeddedDatabase | None) -> NoReturn:
    services = (
        ("web", [sys.executable, "-P", "-m", "portal.runtime.web", str(port)], 0),
        ("clock", [*TIELINE, "clock"], 0),
        ("qcluster", [*TIELINE, "qcluster"], 10),  # PDFs must not slow bids or gates
    )
    children: list[Child] = []
    try:
        for name, command, niceness in services:
            children.append(Child(name, command, log=log_file(data, name), niceness=niceness))
        _await_health(port, children)
        _say(welcome(data, port))
        while True:
            time.sleep(1)
            if embedded is not None:
                embedded.revive()
            for child in children:
                if child.has_ended() and time.monotonic() > child.started_at + _RESTART_EVERY:
                    _say(f"The {child.name} process ended; starting it again. See {child.log}")
                    child.start()
    finally:
        stop_all(children)


def _await_health(port: int, children: list[Child]) -> None:
    deadline = time.monotonic() + _READY_WITHIN
    while True:
        answer = _health(port)
        for child in children:
            if child.has_ended():
                raise StartupError(f"The {child.name} process ended.\n{log_tail(child.log)}")
        if answer == 200:
            return
        if time.monotonic() > deadline:
            raise StartupError(
                f"/healthz gave {answer or 'no answer'} for {_READY_WITHIN} seconds.\n"
                + log_tail(children[0].log)
            )
        time.sleep(0.2)


def _health(port: int) -> int | None:
    with contextlib.closing(http.client.HTTPConnection(HOST, port, timeout=5)) as connection:
        try:
            connection.request("GET", "/healthz")
            return connection.getresponse().status
        except (OSError, http.client.HTTPException):
            return None


def welcome(data: Path, port: int) -> str:
    """The demo's address and accounts. Of a long list, every role is still shown."""
    listing = data / "demo-accounts.json"
    accounts = json.loads(listing.read_bytes())
    roles = [account["role"] for account in accounts]
    by_rank_in_role = sorted(range(len(roles)), key=lambda n: roles[:n].count(roles[n]))
    shown = sorted(by_rank_in_role[:_ACCOUNTS_SHOWN])
    columns = ("role", "organisation", "email", "password")
    rows = [[column.capitalize() for column in columns]]
    rows += [[str(accounts[n][column] or "") for column in columns] for n in shown]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    table = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if hidden := len(accounts) - len(shown):
        table.append(f"  ... and {hidden} more")
    return "\n".join(
        [
            "",
            f"Tieline is running at http://{HOST}:{port}/",
            "",
            *table,
            "",
            f"  All accounts, with API tokens  {listing}",
            f"  Mail that the portal sends     {data / 'mail'}",
            f"  Logs                           {data / 'logs'}",
            "",
            "Press Ctrl-C to stop.",
        ]
    )
