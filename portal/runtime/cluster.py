"""One PostgreSQL cluster on disk: create it, start it, stop it. The caller does the locking."""

import contextlib
import re
import shutil
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from portal.runtime import StartupError
from portal.runtime.paths import log_tail
from portal.runtime.postgres import Account, programs

PORT = 5432  # only names the socket file: the server listens on no network address
USER = "tieline"
_SOCKET = f".s.PGSQL.{PORT}"
# A socket's path ends at about 100 bytes, and has to survive a shell, a list and a URL.
_FIT_FOR_A_SOCKET = re.compile(r"[A-Za-z0-9_./-]{1,80}")
_PATIENCE = 600  # seconds; recovery after a crash can be long


@dataclass(frozen=True)
class _PidFile:
    pid: int
    folder: Path
    sockets: Path
    ready: bool


class Cluster:
    def __init__(self, folder: Path, *, log: Path, refuge: Path) -> None:
        self.folder = folder
        self.log = log
        self.refuge = refuge
        self.account = Account.for_cluster(folder)

    def ensure_running(self, *, durable: bool) -> Path:
        """Create and start the server as needed. Returns the folder of its socket."""
        if not self.folder.exists():
            self._create()
        deadline = time.monotonic() + _PATIENCE
        while (server := self._live_server()) is not None:
            if server.ready:
                return server.sockets
            if time.monotonic() > deadline:
                raise self._failure("is neither ready nor stopped")
            time.sleep(0.1)
        return self._start(durable=durable)

    def stop(self) -> None:
        server = self._live_server()
        if server is None:
            return
        stopped = self._run("pg_ctl", "stop", "--mode=fast", "--silent", f"--timeout={_PATIENCE}")
        if not stopped and self._live_server():
            raise self._failure("did not stop")
        if server.sockets != self.folder:
            with contextlib.suppress(OSError):
                server.sockets.rmdir()

    def _create(self) -> None:
        # Built aside and renamed, so that a killed initdb never leaves half a cluster.
        for abandoned in self.folder.parent.glob(".initdb-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        draft = Path(tempfile.mkdtemp(prefix=".initdb-", dir=self.folder.parent))
        self.account.take(draft)
        options = (
            f"--username={USER}",
            "--auth-local=trust",  # the socket's folder is private
            "--auth-host=reject",
            "--encoding=UTF8",
            "--locale=C",
            "--locale-provider=builtin",  # knows that É is é's capital, on any system
            "--builtin-locale=C.UTF-8",
            "--no-instructions",
        )
        if not self._run("initdb", *options, cluster=draft):
            raise self._failure("could not be created")
        draft.rename(self.folder)

    def _start(self, *, durable: bool) -> Path:
        self.account.take(self.folder)
        sockets = self._socket_folder()
        settings = {
            "listen_addresses": "",
            "port": PORT,
            "unix_socket_directories": sockets,
            "unix_socket_permissions": "0700",
            "fsync": "on" if durable else "off",
            "max_connections": 200,
            "timezone": "UTC",
            "log_timezone": "UTC",
            # Statements and the details of errors can quote sealed bids.
            "log_min_error_statement": "panic",
            "log_error_verbosity": "terse",
        }
        options = " ".join(f"-c {name}={value}" for name, value in settings.items())
        # The backends of a killed server take a moment to go, and PostgreSQL will not start
        # while one of them still holds the shared memory.
        deadline = time.monotonic() + (15 if self._pid_file() else 0)
        while True:
            # PostgreSQL would believe these if their process id has been given out again.
            (self.folder / "postmaster.pid").unlink(missing_ok=True)
            (sockets / f"{_SOCKET}.lock").unlink(missing_ok=True)
            if self._run("pg_ctl", "start", "--silent", f"--timeout={_PATIENCE}", "-o", options):
                return sockets
            if time.monotonic() > deadline or self._live_server():
                raise self._failure("did not start")
            time.sleep(0.5)

    def _socket_folder(self) -> Path:
        if _FIT_FOR_A_SOCKET.fullmatch(str(self.folder)):
            return self.folder
        # After a crash, processes that are still running know the former address.
        former = self._pid_file()
        if former and former.folder == self.folder and former.sockets.is_dir():
            found = former.sockets.lstat()
            if (found.st_uid, found.st_mode & 0o777) == (self.account.uid, 0o700):
                return former.sockets
        sockets = Path(tempfile.mkdtemp(prefix="tieline-socket-", dir="/tmp"))
        self.account.take(sockets)
        return sockets

    def _pid_file(self) -> _PidFile | None:
        try:
            lines = (self.folder / "postmaster.pid").read_text().split("\n") + [""] * 8
            pid = abs(int(lines[0]))
        except (FileNotFoundError, ValueError):
            return None
        return _PidFile(pid, Path(lines[1]), Path(lines[4]), lines[7].strip() == "ready")

    def _live_server(self) -> _PidFile | None:
        """The pid file, if it names a living PostgreSQL that serves this very folder."""
        server = self._pid_file()
        if server is None:
            return None
        try:
            process = psutil.Process(server.pid)
            if process.name() != "postgres" or process.status() == psutil.STATUS_ZOMBIE:
                return None
            try:
                served = Path(process.cwd())
            except psutil.AccessDenied:
                served = server.folder
            return server if served.samefile(self.folder) else None
        except (psutil.NoSuchProcess, FileNotFoundError):
            return None

    def _run(self, program: str, *arguments: str, cluster: Path | None = None) -> bool:
        path = programs(self.account, refuge=self.refuge) / program
        with self.log.open("ab") as log:
            return self.account.run(path, *arguments, cluster=cluster or self.folder, log=log)

    def _failure(self, what: str) -> StartupError:
        return StartupError(f"The database in {self.folder} {what}.\n{log_tail(self.log)}")
