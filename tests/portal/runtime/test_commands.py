import signal
import subprocess
import sys

import psutil
import psycopg
import pytest

from portal.runtime import StartupError
from portal.runtime.requirements import require_settings
from tests.portal.runtime.conftest import ROOT
from tests.portal.runtime.support import (
    all_gone,
    eventually,
    free_port,
    health,
    is_stopped,
    query,
)


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        ("--help", 0, "qcluster"),
        ("check", 0, "no issues"),
        ("clock --help", 0, "usage: tieline clock"),
        ("makemigrations --check", 0, "No changes detected"),
        ("migrat", 1, "Did you mean migrate?"),
        ("verify", 1, "There is no database in"),
        ("clock", 1, "TIELINE_SECRET_KEY is not set"),
        ("qcluster", 1, "TIELINE_SIGNING_KEY is not set"),
        ("demo --port 70000", 2, "from 1 to 65535"),
    ],
)
def test_these_start_no_database(tieline, database, arguments, status, says):
    code, output = tieline(*arguments.split()).result()
    assert code == status
    assert says in output
    assert "Warning" not in output
    assert not database.data.exists()


def test_clear_loads_no_django():
    script = (
        "import sys; from portal.cli import main; "
        "assert main(['clear', '-']) == 0; assert 'django' not in sys.modules"
    )
    run = subprocess.run([sys.executable, "-c", script], input=b"[]", capture_output=True, cwd=ROOT)
    assert (run.returncode, run.stdout.strip()) == (0, b"[]"), run.stderr


def test_serve_names_every_missing_setting_at_once(tieline, database, production):
    code, output = tieline("serve").result()
    assert code == 1
    assert all(f"{name} is not set" in output for name in production)
    assert not database.data.exists()


@pytest.mark.parametrize(
    ("name", "value", "says"),
    [
        ("TIELINE_SECRET_KEY", "hunter2", "too easy"),
        ("TIELINE_SECRET_KEY", "a" * 64, "too easy"),
        ("TIELINE_URL", "auctions.example.org", "not such an address"),
        ("TIELINE_URL", "https://example.org/auctions", "has a path"),
        ("TIELINE_EMAIL_URL", "smtp://user:hunter2@mail.example.org:x", "not such an address"),
        ("TIELINE_SIGNING_KEY", "/nonexistent/key.p12", "cannot be read"),
        ("TIELINE_SIGNING_PASSPHRASE", "hunter2", "TIELINE_SIGNING_PASSPHRASE"),
    ],
)
def test_an_unusable_setting_is_named_and_no_secret_is_shown(
    production, monkeypatch, name, value, says
):
    for setting in (production | {"TIELINE_SIGNING_PASSPHRASE": "", "TIELINE_DEMO": ""}).items():
        monkeypatch.setenv(*setting)
    require_settings("serve")
    monkeypatch.setenv(name, value)
    with pytest.raises(StartupError, match=says) as refusal:
        require_settings("serve")
    assert "hunter2" not in str(refusal.value)


def test_serve_never_runs_in_demo_mode(tieline, production):
    code, output = tieline("serve", TIELINE_DEMO="1", **production).result()
    assert code == 1
    assert "Unset TIELINE_DEMO" in output


def test_production_processes_share_the_embedded_server(tieline, database, production):
    port = free_port()
    serve = tieline("serve", "--port", port, "--workers", 2, **production)
    assert eventually(lambda: health(port))["pooled"]

    def workers():
        return [child for child in psutil.Process(serve.pid).children() if child.name() != "sh"]

    eventually(lambda: len(workers()) == 2)
    leaving = workers()[0]
    leaving.terminate()
    eventually(lambda: all_gone([leaving]))
    assert not is_stopped(database)

    queue = tieline("qcluster", **production)
    eventually(lambda: "running" in queue.output)
    serve.terminate()
    assert serve.wait(60) == 0
    assert not is_stopped(database)
    queue.terminate()
    assert queue.wait(60) == 0
    assert is_stopped(database)


def test_the_server_stops_when_its_last_user_is_killed(tieline, database, production):
    clock = tieline("clock", **production)
    eventually(lambda: not is_stopped(database))
    clock.send_signal(signal.SIGKILL)
    eventually(lambda: is_stopped(database))


def test_migrations_wait_for_another_node(tieline, database):
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE query LIKE 'SELECT pg_try_advisory%'"
    migrated = "SELECT to_regclass('django_migrations') IS NOT NULL"
    with database.attached() as url:
        sockets = query(url, "SHOW unix_socket_directories")
        with psycopg.connect(host=sockets, port=5432, user="tieline", dbname="tieline") as node:
            node.execute("SELECT pg_advisory_lock(%s)", [int.from_bytes(b"TIELINE")])
            run = tieline("migrate", DATABASE_URL=url)
            eventually(lambda: query(url, waiting))
            assert not query(url, migrated)
        code, output = run.result()
        assert code == 0
        assert "Warning" not in output
        assert query(url, migrated)
