"""The processes of the drill. One that ends is started again, as a service manager would."""

import contextlib
import http.client
import socket
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from email import message_from_bytes
from typing import Any

import psutil
from aiosmtpd.controller import Controller

from portal.runtime.children import Child, stop_all
from portal.runtime.database import EmbeddedDatabase
from portal.runtime.paths import log_file

HOST = "127.0.0.1"


class Stuck(Exception):
    """The portal did not recover, or a fault could not be brought about."""


def wait_for(what: str, condition: Callable[[], Any], *, seconds: float = 240) -> Any:
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise Stuck(f"Waited {seconds} s in vain until {what}.")
        time.sleep(0.1)
    return found


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


class MailServer:
    def __init__(self) -> None:
        self.port = free_port()
        self.received: Counter[tuple[str, str]] = Counter()  # by recipient and subject

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:  # noqa: N802
        subject = " ".join(message_from_bytes(envelope.content)["Subject"].split())
        self.received.update((address, subject) for address in envelope.rcpt_tos)
        return "250 OK"

    def start(self) -> None:
        self._controller = Controller(self, hostname=HOST, port=self.port, ready_timeout=60)
        self._controller.start()

    def stop(self) -> None:
        self._controller.stop()


class Fleet:
    def __init__(self, database: EmbeddedDatabase, mail: MailServer) -> None:
        self.database, self.mail = database, mail
        self.ports = {"web-1": free_port(), "web-2": free_port()}
        self.children: dict[str, Child] = {}
        self.kept_down: set[str] = set()
        self._turn = threading.Lock()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        commands = {name: ["portal.runtime.web", str(port)] for name, port in self.ports.items()}
        for number in (1, 2):
            commands[f"clock-{number}"] = ["portal.cli", "clock"]
            commands[f"queue-{number}"] = ["portal.cli", "qcluster"]
        for name, arguments in commands.items():
            command = ["env", f"PGAPPNAME={name}", sys.executable, "-m", *arguments]
            self.children[name] = Child(name, command, log=log_file(self.database.data, name))
        over = threading.Event()
        keeper = threading.Thread(target=self._keep_alive, args=[over])
        keeper.start()
        try:
            yield
        finally:
            over.set()
            keeper.join()
            stop_all(self.children.values())

    def _keep_alive(self, over: threading.Event) -> None:
        while not over.wait(0.5):
            with self._turn:
                for name, child in self.children.items():
                    if name not in self.kept_down and child.has_ended():
                        child.start()

    def kill(self, name: str) -> None:
        with self._turn:
            self.children[name].kill()

    def kill_database(self) -> None:
        """Every process of the drill's own server at once, as in a loss of power."""
        pid = (self.database.home / "postgres" / "postmaster.pid").read_text().split()[0]
        server = psutil.Process(int(pid))
        server.suspend()  # or it would start a process that is not in the list
        for process in [*server.children(recursive=True), server]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        wait_for("PostgreSQL is dead", lambda: not _lives(server))

    def is_ready(self) -> bool:
        return all(_is_ready(port) for port in self.ports.values())


def _lives(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _is_ready(port: int) -> bool:
    with contextlib.closing(http.client.HTTPConnection(HOST, port, timeout=5)) as node:
        try:
            node.request("GET", "/readyz")
            return node.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
