import gzip
import os
import stat
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from django.db import connection

from portal.runtime import StartupError, backup, dumps, restore
from tests.portal.runtime.conftest import folder  # noqa: F401


def url_of(name):
    parts = urlsplit(os.environ["DATABASE_URL"])
    return parts._replace(path=f"{parts.path.rpartition('/')[0]}/{name}").geturl()


@pytest.fixture
def spare(transactional_db):
    """The address of an empty database on the tests' server."""
    name = f"{connection.settings_dict['NAME']}_restored"
    with connection.cursor() as cursor:
        cursor.execute(f'CREATE DATABASE "{name}"')
    yield url_of(name)
    with connection.cursor() as cursor:
        cursor.execute(f'DROP DATABASE "{name}" WITH (FORCE)')


@pytest.mark.django_db(transaction=True)
def test_a_backup_moves_between_an_external_and_an_embedded_server_and_verifies(
    world,
    spare,
    folder,  # noqa: F811
    settings,
    monkeypatch,
):
    trader = world.bidder("Société d’Énergie")
    world.sale(trader)
    pending = world.bid(trader, world.auction(), (1, "2.00", 1))
    first, second, bad = (str(folder / name) for name in ("1.sql.gz", "2.sql.gz", "bad.sql.gz"))
    monkeypatch.setenv("TIELINE_DATA", str(folder / "data"))
    monkeypatch.setenv("DATABASE_URL", url_of(connection.settings_dict["NAME"]))
    backup.main([first])
    assert stat.S_IMODE(os.stat(first).st_mode) == 0o600
    with pytest.raises(StartupError, match="never replaces"):
        backup.main([first])
    with pytest.raises(StartupError, match="not empty"):
        restore.main([first])

    monkeypatch.delenv("DATABASE_URL")
    restore.main([first])
    backup.main([second])

    monkeypatch.setenv("DATABASE_URL", spare)
    packed = (folder / "2.sql.gz").read_bytes()
    text = gzip.decompress(packed)
    for content, words in [
        (packed[:-500], "is damaged"),
        (text, "is not a backup"),
        (gzip.compress(b"SELECT 1;"), "is not a backup"),
        (gzip.compress(text[:5000]), "cut short"),
        (gzip.compress(text.replace(b"CREATE TABLE", b"CREATE TABLE a (); CREATE", 1), 1), "kept"),
    ]:
        (folder / "bad.sql.gz").write_bytes(content)
        with pytest.raises(StartupError, match=words):
            restore.main([bad])
    assert dumps.Server(spare, is_embedded=False).is_empty
    restore.main([second])

    assert pending.signature.encode() in text and "d’Énergie".encode() in text
    assert not dumps.Server(spare, is_embedded=False).is_empty
    verified = subprocess.run(
        [sys.executable, "-m", "portal.cli", "verify"],
        env=os.environ | {"TIELINE_SECRET_KEY": settings.SECRET_KEY},
        capture_output=True,
        text=True,
    )
    assert verified.returncode == 0, verified.stdout + verified.stderr
