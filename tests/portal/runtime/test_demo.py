import json
import signal
import socket
import stat

import psutil
import pytest

from portal.runtime.demo import welcome
from tests.portal.runtime.support import all_gone, eventually, free_port, health, is_stopped


def started(run):
    eventually(lambda: "Ctrl-C" in run.output or run.poll() is not None)
    assert run.poll() is None, run.output
    return run


def family(run):
    return psutil.Process(run.pid).children(recursive=True)


def test_a_demo_runs_is_killed_and_runs_again_on_the_same_data(tieline, database, production):
    port = free_port()
    demo = started(tieline("demo", "--port", port, **production))
    assert f"http://127.0.0.1:{port}/" in demo.output
    assert demo.output.count("bidder ") == 3
    assert health(port) == {"seeded": 1, "pooled": True, "demo": "1", "email_url": None}
    for secret in ("demo-settings.json", "demo-signing-key.p12"):
        assert stat.S_IMODE((database.data / secret).stat().st_mode) == 0o600
    key = json.loads((database.data / "demo-settings.json").read_text())["secret_key"]
    assert key != production["TIELINE_SECRET_KEY"]

    assert tieline("verify").result() == (0, f"seeded 1 key {key}\n")
    assert "already running" in tieline("demo", "--port", free_port()).result()[1]
    assert "holds a demo" in tieline("serve", **production).result()[1]

    eventually(lambda: "running" in (database.data / "logs" / "qcluster.log").read_text())
    processes = family(demo)
    demo.kill()
    again = tieline("demo", "--port", port)
    eventually(lambda: all_gone(processes))
    started(again)
    assert health(port)["seeded"] == 2
    again.send_signal(signal.SIGINT)
    assert again.wait(60) == 0
    assert tieline("verify").result() == (0, f"seeded 2 key {key}\n")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_stops_all_that_the_demo_started(tieline, database, number):
    if signal.getsignal(number) == signal.SIG_IGN:
        pytest.skip("under nohup the demo ignores SIGHUP too")
    demo = started(tieline("demo", "--port", free_port()))
    processes = family(demo)
    demo.send_signal(number)
    assert demo.wait(60) == 0
    assert is_stopped(database)
    eventually(lambda: all_gone(processes))


def test_a_process_that_dies_is_started_again(tieline):
    demo = started(tieline("demo", "--port", free_port()))

    def child(name):
        children = psutil.Process(demo.pid).children()
        living = (each for each in children if not all_gone([each]))
        return next((each for each in living if each.cmdline()[-1:] == [name]), None)

    queue = child("qcluster")
    assert queue.nice() > child("clock").nice()
    eventually(lambda: len(queue.children(recursive=True)) > 2)
    orphans = queue.children(recursive=True)
    queue.kill()
    eventually(lambda: "The qcluster process ended" in demo.output)
    assert eventually(lambda: child("qcluster")) != queue
    eventually(lambda: all_gone(orphans))


def test_a_busy_port_is_refused_before_the_database_starts(tieline, database):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        code, output = tieline("demo", "--port", listener.getsockname()[1]).result()
    assert code == 1
    assert "Choose another with --port" in output
    assert not database.exists()


def test_a_portals_own_data_never_gets_demo_data(tieline, database):
    (database.data / "postgres").mkdir(parents=True)
    code, output = tieline("demo", "--port", free_port()).result()
    assert code == 1
    assert "not a demo's" in output


def test_a_failing_step_shows_its_log(tieline, database):
    code, output = tieline("demo", "--port", free_port(), SEED_FAILURE="No borders").result()
    assert code == 1
    assert "No borders" in output
    assert is_stopped(database)


def test_database_url_replaces_the_embedded_server(tieline, database, folder):
    data, port = folder / "elsewhere", free_port()
    with database.attached() as url:
        demo = started(tieline("demo", "--port", port, "--data", data, DATABASE_URL=url))
        assert health(port)["seeded"] == 1
        demo.terminate()
        assert demo.wait(60) == 0
    assert not (data / "postgres").exists()
    assert "ran with DATABASE_URL" in tieline("verify", TIELINE_DATA=str(data)).result()[1]


def test_missing_pango_is_named_before_anything_starts(tieline, database, folder):
    (folder / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    code, output = tieline("demo", PYTHONPATH=str(folder)).result()
    assert code == 1
    assert "apt-get install libpango-1.0-0" in output
    assert not database.data.exists()


def test_a_long_list_of_accounts_is_cut_but_shows_every_role(tmp_path):
    accounts = [
        {"role": role, "organisation": "Company", "email": f"{n}@x.test", "password": "pw"}
        for n, role in enumerate(["bidder"] * 200 + ["platform_admin"])
    ]
    (tmp_path / "demo-accounts.json").write_text(json.dumps(accounts))
    text = welcome(tmp_path, 8000)
    assert text.count("@x.test") == 10
    assert "platform_admin" in text
    assert "and 191 more" in text
