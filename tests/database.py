"""A pytest plugin that gives a run its own throw-away PostgreSQL, unless DATABASE_URL is set.

The server starts when the first test asks for the database. xdist's workers share it, each with
a database of its own.
"""

import contextlib
import os
import tempfile
from pathlib import Path

import environ
import pytest

from portal.runtime.database import EmbeddedDatabase


class ThrowAwayServer:
    def __init__(self, config):
        self.cleanup = contextlib.ExitStack()
        config.add_cleanup(self.cleanup.close)
        if hasattr(config, "workerinput"):
            folder = Path(config.workerinput["database_folder"])
            self.database = EmbeddedDatabase(folder, durable=False)
        else:
            folder = Path(tempfile.mkdtemp(prefix="tieline-test-")).resolve()
            folder.chmod(0o711)  # under root, the server's user has to pass through
            self.database = EmbeddedDatabase(folder, durable=False)
            self.cleanup.callback(self.database.destroy)

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node):
        node.workerinput["database_folder"] = str(self.database.data)

    @pytest.hookimpl(tryfirst=True)
    def pytest_fixture_setup(self, fixturedef):
        if fixturedef.argname != "django_db_setup":
            return
        from django.db import connections

        url = self.cleanup.enter_context(self.database.attached())
        address = environ.Env.db_url_config(url)
        # Changed in place: this is the dictionary of the settings and of every connection.
        connections.settings["default"].update(
            {key: address[key] for key in ("HOST", "PORT", "USER", "PASSWORD")}
        )
        os.environ["DATABASE_URL"] = url


def pytest_configure(config):
    if not os.environ.get("DATABASE_URL"):
        config.pluginmanager.register(ThrowAwayServer(config), "throw-away-server")
