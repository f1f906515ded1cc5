import os
import shutil
import stat

import pytest

from portal.runtime import StartupError
from portal.runtime.database import EmbeddedDatabase
from portal.runtime.postgres import Account, programs
from tests.portal.runtime.support import all_gone, eventually, is_stopped, query, server_process

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root runs it as another user")


def test_the_server_is_private_durable_and_knows_unicode(database):
    with database.attached() as url:
        assert query(url, "SHOW listen_addresses") == ""
        assert query(url, "SHOW fsync") == "on"
        assert query(url, "SHOW server_encoding") == "UTF8"
        assert query(url, "SELECT upper('zürich')") == "ZÜRICH"
        sockets = query(url, "SHOW unix_socket_directories")
        assert stat.S_IMODE(os.stat(sockets).st_mode) == 0o700


def test_users_share_one_server_and_the_last_one_out_stops_it(database):
    first, second = database.attached(), database.attached()
    url = first.__enter__()
    server = server_process(database)
    assert second.__enter__() == url
    first.__exit__(None, None, None)
    assert query(url, "SELECT 1") == 1
    assert server_process(database) == server
    second.__exit__(None, None, None)
    assert is_stopped(database)


def test_committed_rows_survive_a_killed_server_at_a_long_and_awkward_path(folder):
    database = EmbeddedDatabase(folder / 'my "data", $HOME & ü' / ("long" * 30))
    with database.attached() as url:
        query(url, "CREATE TABLE bid AS SELECT 42 AS price")
        server = server_process(database)
        server.kill()
        eventually(lambda: all_gone([server]))
        database.revive()
        assert query(url, "SELECT price FROM bid") == 42
        sockets = query(url, "SHOW unix_socket_directories")
    assert not os.path.exists(sockets)


def test_a_pid_file_that_names_another_process_is_ignored(database):
    pid_file = database.data / "postgres" / "postmaster.pid"
    with database.attached():
        _, rest = pid_file.read_text().split("\n", 1)
    for stale in (f"{os.getpid()}\n{rest}", ""):
        pid_file.write_text(stale)
        with database.attached() as url:
            assert query(url, "SELECT 1") == 1


def test_a_copy_of_a_running_data_folder_gets_a_server_of_its_own(database, folder):
    with database.attached() as original:
        query(original, "CHECKPOINT")
        shutil.copytree(database.data, folder / "copy", ignore=shutil.ignore_patterns(".s.PG*"))
        with EmbeddedDatabase(folder / "copy").attached() as url:
            assert query(url, "SHOW data_directory") == str(folder / "copy" / "postgres")
        assert query(original, "SELECT 1") == 1


@as_root
def test_a_private_folder_stays_private_and_the_cluster_goes_elsewhere(folder, capsys):
    home = folder / "home"
    home.mkdir(mode=0o700)
    database = EmbeddedDatabase(home / "data", refuge=folder / "refuge")
    with database.attached() as url:
        query(url, "CREATE TABLE bid AS SELECT 42 AS price")
    assert stat.S_IMODE(home.stat().st_mode) == 0o700
    assert database.home.parent == folder / "refuge"
    assert str(database.home) in capsys.readouterr().err
    with database.attached() as url:
        assert query(url, "SELECT price FROM bid") == 42

    shutil.rmtree(database.home)
    with pytest.raises(StartupError, match="which is gone"), database.attached():
        pass


@as_root
def test_programs_out_of_reach_are_copied_with_their_libraries(folder, monkeypatch):
    monkeypatch.setattr(Account, "can_reach", lambda self, path: False)
    monkeypatch.delenv("TIELINE_POSTGRES", raising=False)
    account = Account.for_cluster(folder / "postgres")
    copy = programs(account, refuge=folder / "refuge")
    assert copy.is_relative_to(folder / "refuge")
    assert account.run(copy / "initdb", "--version")


def test_a_distributions_build_is_preferred_and_a_named_one_must_exist(folder, monkeypatch):
    account, build = Account.for_cluster(folder / "postgres"), folder / "build"
    monkeypatch.delenv("TIELINE_POSTGRES", raising=False)
    monkeypatch.setattr("portal.runtime.postgres.BUILDS", [build])
    assert "pixeltable" in str(programs(account, refuge=folder / "refuge"))
    build.mkdir()
    for name in ("initdb", "postgres"):
        (build / name).touch(0o755)
    assert programs(account, refuge=folder / "refuge") == build
    monkeypatch.setenv("TIELINE_POSTGRES", str(folder))
    with pytest.raises(StartupError, match="has no initdb"):
        programs(account, refuge=folder / "refuge")
