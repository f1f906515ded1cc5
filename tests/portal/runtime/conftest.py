import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from portal.runtime.certificates import write_self_signed
from portal.runtime.database import EmbeddedDatabase

ROOT = Path(__file__).parents[3]


@pytest.fixture
def folder():
    """A temporary folder that, unlike tmp_path, the database's user can reach under root."""
    path = Path(tempfile.mkdtemp(prefix="tieline-", dir="/tmp")).resolve()
    path.chmod(0o711)
    yield path
    for lock in list(path.rglob("postgres-users.lock")):
        EmbeddedDatabase(lock.parent).destroy()
    shutil.rmtree(path)


@pytest.fixture
def database(folder):
    return EmbeddedDatabase(folder / "data", refuge=folder / "refuge")


@pytest.fixture
def production(folder):
    write_self_signed(folder / "key.p12", name="Test")
    return {
        "TIELINE_SECRET_KEY": "0123456789abcdef" * 4,
        "TIELINE_URL": "https://auctions.example.org",
        "TIELINE_SIGNING_KEY": str(folder / "key.p12"),
        "TIELINE_EMAIL_URL": "smtp://mail.example.org",
    }


class Run(subprocess.Popen):
    """The command, running in the stand-in project."""

    def __init__(self, arguments, *, environment, log):
        self.log = log
        with log.open("wb") as output:
            super().__init__(
                [sys.executable, ROOT / "manage.py", *map(str, arguments)],
                env=environment,
                cwd=log.parent,
                stdout=output,
                stderr=output,
            )

    @property
    def output(self):
        return self.log.read_text()

    def result(self):
        return self.wait(120), self.output


@pytest.fixture
def tieline(folder, database):
    runs = []

    def start(*arguments, **variables):
        environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("TIELINE_", "DATABASE_URL"))
        }
        environment |= {
            "DJANGO_SETTINGS_MODULE": "tests.portal.runtime.standin.settings",
            "PYTHONPATH": str(ROOT),
            "TIELINE_DATA": str(database.data),
            **variables,
        }
        runs.append(Run(arguments, environment=environment, log=folder / f"{len(runs)}.log"))
        return runs[-1]

    yield start
    for run in runs:
        run.terminate()
        run.wait(60)
