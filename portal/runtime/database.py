"""The embedded server of a data folder, shared by every process that uses that folder.

Each user holds a shared lock on one file, which the kernel drops however the user ends. Whoever
can take that lock exclusively is the last one out, and stops the server.
"""

import contextlib
import fcntl
import os
import shutil
import subprocess
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from portal.runtime import StartupError
from portal.runtime.cluster import PORT, USER, Cluster
from portal.runtime.paths import log_file, make_passable, open_lock, write_private
from portal.runtime.postgres import Account

NAME = "tieline"
# Under root: a lasting place for what the database's user could not reach where it is.
REFUGE = Path("/var/lib/tieline")


class EmbeddedDatabase:
    def __init__(self, data: Path, *, durable: bool = True, refuge: Path = REFUGE) -> None:
        self.data = data
        self.durable = durable
        self.refuge = refuge
        self._record = data / "postgres-location"

    @property
    def home(self) -> Path:
        """The folder that holds the cluster and its locks: the data folder, if possible."""
        if self._record.exists():
            return Path(self._record.read_text().strip())
        return self.data

    def exists(self) -> bool:
        return self._record.exists() or (self.data / "postgres").exists()

    @contextlib.contextmanager
    def attached(self) -> Iterator[str]:
        """Use the server, starting it if need be. Yields its DATABASE_URL."""
        self._settle()
        owner = os.getpid()
        with self._lock_file("postgres-users.lock") as users:
            fcntl.flock(users, fcntl.LOCK_SH)
            # If this process is killed, the pipe closes without a line, and the shell leaves
            # in its place.
            leave = [sys.executable, "-P", "-m", __name__, str(self.data), str(self.refuge)]
            deputy = subprocess.Popen(
                ["/bin/sh", "-c", 'read -r _ || exec "$@"', "sh", *leave],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            try:
                yield self._prepare()
            finally:
                if os.getpid() == owner:  # a forked worker unwinds through here too
                    fcntl.flock(users, fcntl.LOCK_UN)
                    self.stop_if_unused()
                    deputy.communicate(b"\n")

    def revive(self) -> None:
        """Start the server again if it has died. For a process that is attached."""
        with self._cluster() as cluster:
            cluster.ensure_running(durable=self.durable)

    def stop_if_unused(self) -> None:
        if not self.home.is_dir():
            return
        with self._cluster() as cluster, self._lock_file("postgres-users.lock") as users:
            try:
                fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return
            cluster.stop()

    def destroy(self) -> None:
        """Stop the server whoever uses it, and delete it with the whole data folder."""
        if self.exists():
            with self._cluster() as cluster:
                cluster.stop()
        for folder in (self.home, self.data):
            shutil.rmtree(folder, ignore_errors=True)

    def _prepare(self) -> str:
        import psycopg

        with self._cluster() as cluster:
            sockets = cluster.ensure_running(durable=self.durable)
            with psycopg.connect(
                host=str(sockets), port=PORT, user=USER, dbname="postgres", autocommit=True
            ) as connection:
                found = connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [NAME])
                if found.fetchone() is None:
                    connection.execute(f"CREATE DATABASE {NAME}")
        # The one spelling of a socket that django-environ turns into HOST.
        return f"postgresql://{USER}@:{PORT}/{sockets}/{NAME}"

    def _settle(self) -> None:
        """Decide, once, where the cluster lives."""
        make_passable(self.data)
        with open_lock(self.data / "postgres-start.lock") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not self.exists() and not self._is_within_reach():
                home = self.refuge / f"data-{uuid.uuid4().hex[:12]}"
                make_passable(home)
                write_private(home / "belongs-to", f"{self.data}\n".encode())
                write_private(self._record, f"{home}\n".encode())
        if not self.home.is_dir():
            raise StartupError(
                f"The database of {self.data} was kept in {self.home}, which is gone. Restore "
                f"that folder, or delete {self._record} to begin with an empty database."
            )
        if not self._is_within_reach():
            raise StartupError(
                f"PostgreSQL does not run as root, and its user cannot reach {self.home}. "
                f"Move that folder to a place that other users may pass through, such as /srv."
            )
        if self.home != self.data:
            print(
                f"The database is kept in {self.home}: PostgreSQL does not run as root, "
                f"and its user cannot reach {self.data}.",
                file=sys.stderr,
            )

    def _is_within_reach(self) -> bool:
        return Account.for_cluster(self.home / "postgres").can_reach(self.home)

    def _lock_file(self, name: str) -> IO[bytes]:
        return open_lock(self.home / name)

    @contextlib.contextmanager
    def _cluster(self) -> Iterator[Cluster]:
        """The cluster, which nobody else starts or stops meanwhile."""
        with self._lock_file("postgres-start.lock") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            log = log_file(self.data, "postgres")
            yield Cluster(self.home / "postgres", log=log, refuge=self.refuge)


@contextlib.contextmanager
def database_for(data: Path) -> Iterator[EmbeddedDatabase | None]:
    """Have DATABASE_URL name a running server: the given one, else the embedded one."""
    if os.environ.get("DATABASE_URL"):
        yield None
        return
    embedded = EmbeddedDatabase(data)
    with embedded.attached() as url:
        os.environ["DATABASE_URL"] = url
        try:
            yield embedded
        finally:
            del os.environ["DATABASE_URL"]


if __name__ == "__main__":
    EmbeddedDatabase(Path(sys.argv[1]), refuge=Path(sys.argv[2])).stop_if_unused()
