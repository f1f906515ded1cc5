"""A backup is the whole database as gzipped SQL. It moves between servers of different versions."""

import gzip
import os
import re
import shutil
import subprocess
import tempfile
import zlib
from datetime import UTC, datetime
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import IO, Any

import environ
import psycopg
from psycopg.conninfo import make_conninfo

from portal.runtime import StartupError
from portal.runtime.postgres import installed_programs

_HEADER = b"-- Tieline backup"
_LAST_WORDS = b"-- PostgreSQL database dump complete"
_UNKNOWN_BEFORE_17 = b"SET transaction_timeout = 0;\n"
_CHUNK = 1 << 20


class Server:
    def __init__(self, url: str, *, is_embedded: bool) -> None:
        address = environ.Env.db_url_config(url)
        names = {"host": "HOST", "port": "PORT", "user": "USER", "dbname": "NAME"}
        given = {name: address.get(key) or None for name, key in names.items()}
        self.conninfo = make_conninfo(**{**given, **address.get("OPTIONS", {})})
        self.password = address.get("PASSWORD") or None
        try:
            with psycopg.connect(self.conninfo, password=self.password) as connection:
                self.version = connection.info.server_version // 10_000
                found = connection.execute("SELECT count(*) FROM pg_stat_user_tables").fetchone()
        except psycopg.OperationalError as error:
            raise StartupError(f"The database does not answer: {error}") from None
        self.is_empty = found == (0,)
        self.is_embedded = is_embedded

    def start(self, program: str, *options: str, **streams: Any) -> "subprocess.Popen[bytes]":
        # Not among the arguments, which other users of the machine can read.
        password = {"PGPASSWORD": self.password} if self.password else {}
        command = [self._find(program), "--no-password", f"--dbname={self.conninfo}", *options]
        return subprocess.Popen(command, env={**os.environ, **password}, **streams)

    def _find(self, program: str) -> str:
        """The system's own if it is new enough, since the bundled programs speak no TLS."""
        if not self.is_embedded and (found := shutil.which(program)):
            said = subprocess.run([found, "--version"], capture_output=True, text=True).stdout
            if (version := re.search(r"\d+", said)) and int(version[0]) >= self.version:
                return found
        return str(installed_programs() / program)


def dump(server: Server, target: IO[bytes]) -> None:
    """One snapshot, taken while the portal runs."""
    if server.is_empty:
        raise StartupError("The database is empty, so there is nothing to back up.")
    about = f", made at {datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} by {metadata.version('tieline')}\n"
    options = ("--no-owner", "--no-privileges", "--encoding=UTF8")
    with (
        server.start("pg_dump", *options, stdout=subprocess.PIPE) as process,
        gzip.GzipFile("", "wb", 3, target) as packed,
    ):
        assert process.stdout
        packed.write(_HEADER + about.encode())
        packed.writelines(line for line in islice(process.stdout, 30) if line != _UNKNOWN_BEFORE_17)
        shutil.copyfileobj(process.stdout, packed, _CHUNK)
    if process.returncode != 0:
        raise StartupError(
            f"pg_dump failed, and no backup was made. A server that asks for TLS needs the "
            f"system's PostgreSQL client, of version {server.version} or newer."
        )


def describe(path: Path) -> str:
    """Read a backup to its end, and say when it was made. Refuses one that is not whole."""
    try:
        with gzip.open(path) as file:
            header, tail = file.readline(200), b""
            if not header.startswith(_HEADER):
                raise StartupError(f"{path} is not a backup that `tieline backup` made.")
            while chunk := file.read(_CHUNK):
                tail = (tail + chunk)[-1000:]
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise StartupError(f"{path} is damaged, or is not a backup: {error}.") from None
    except OSError as error:
        raise StartupError(f"{path} cannot be read: {error.strerror}.") from None
    if _LAST_WORDS not in tail:
        raise StartupError(f"{path} is cut short: the backup that wrote it failed.")
    return header.decode(errors="replace").removeprefix("-- ").strip()


def load(server: Server, path: Path) -> None:
    """All or nothing: the commit is sent last, so a load that is cut off leaves no table."""
    if not server.is_empty:
        raise StartupError(
            "The database is not empty, and nothing is ever overwritten. Name a new data folder "
            "in TIELINE_DATA, or a new database in DATABASE_URL."
        )
    options = ("--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--set=VERBOSITY=terse")
    with tempfile.TemporaryFile() as errors, gzip.open(path) as file:
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": errors}
        process = server.start("psql", *options, **streams)
        assert process.stdin
        try:
            with process:
                process.stdin.write(b"BEGIN;\n")
                shutil.copyfileobj(file, process.stdin, _CHUNK)
                process.stdin.write(b"\nCOMMIT;\nANALYZE;\n")
        except BrokenPipeError:
            process.wait()
        if process.returncode != 0:
            errors.seek(0)
            cause = errors.read().decode(errors="replace").strip()
            raise StartupError(f"The backup could not be loaded, and nothing was kept.\n{cause}")
