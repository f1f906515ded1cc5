import copy
import gc
import os
from functools import partial
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import connection
from django.test import TransactionTestCase
from django_scopes import scopes_disabled

from portal import time
from portal.demo.dataset import read_accounts
from portal.jobs import clock as portal_clock
from portal.runtime.certificates import write_self_signed
from tests import snapshots, thorough
from tests.races import in_thread
from tests.world import Clock, World

pytest_plugins = ["tests.chromium"]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    thorough.skip_side_paths(config, items)
    items.sort(key=lambda item: not item.get_closest_marker("long"))


def pytest_collection_finish():
    # What is loaded by now lives to the end, so the garbage collector need not look at it again.
    gc.freeze()
    gc.set_threshold(50_000)
    TransactionTestCase._fixture_teardown = lambda self: snapshots.empty()


@pytest.fixture(scope="session")
def signing_key(tmp_path_factory):
    path = tmp_path_factory.mktemp("keys") / "signing.p12"
    write_self_signed(path, name="Tieline tests")
    return path


@pytest.fixture
def clock():
    """The portal's time, standing still until a test moves it."""
    clock = Clock()
    portal_clock.restart()
    with time.replaced(clock.read):
        yield clock


@pytest.fixture(scope="session")
def first_world():
    """The rows and the objects of the first world that this process builds. The rest are copies."""
    return {}


@pytest.fixture
def world(db, clock, settings, signing_key, first_world):
    """A platform with a market, two borders and their operator.

    The test's own queries are unscoped. Requests are scoped by the portal, as in production.
    """
    settings.TIELINE_SIGNING_KEY = str(signing_key)
    with scopes_disabled():
        if first_world:
            first_world["rows"].restore()
        else:
            first_world.update(objects=World(None), rows=snapshots.Snapshot())
        world = copy.deepcopy(first_world["objects"])
        world.clock = clock
        yield world


@pytest.fixture(scope="session")
def first_demo():
    return {}


@pytest.fixture
def demo_accounts(db, clock, settings, signing_key, first_demo, tmp_path_factory):
    """The demo's data, with one bidder. As with `world`, all but the first are copies."""
    settings.TIELINE_DEMO, settings.TIELINE_SIGNING_KEY = True, str(signing_key)
    settings.EMAIL_BACKEND = "portal.demo.mailbox.MailboxBackend"
    settings.TIELINE_DATA = first_demo.setdefault("folder", tmp_path_factory.mktemp("demo"))
    if "rows" in first_demo:
        first_demo["rows"].restore()
    else:
        seed = partial(call_command, "seed_demo", bidders=1)
        # Signing needs an event loop, and in a browser test Playwright holds this thread's.
        seed() if connection.in_atomic_block else in_thread(seed).result()
        first_demo["rows"] = snapshots.Snapshot()
    return read_accounts(settings.TIELINE_DATA / "demo-accounts.json")


@pytest.fixture(scope="session")
def reference():
    """The folder of rulebooks, real data and schemas, which are not part of the project."""
    if not (folder := os.environ.get("TIELINE_REFERENCE_DIR")):
        pytest.skip("TIELINE_REFERENCE_DIR does not name the folder of published market data")
    return Path(folder)
