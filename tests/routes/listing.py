"""The tables in the order of their apps, and the routes that TIELINE_ROUTES asks for."""

import os
import pkgutil
from importlib import import_module

from django.conf import settings

from tests.routes import tables

APPS = [app.rpartition(".")[2] for app in settings.INSTALLED_APPS]
NAMES = sorted((module.name for module in pkgutil.iter_modules(tables.__path__)), key=APPS.index)
TABLES = [import_module(f"{tables.__name__}.{name}") for name in NAMES]
ROUTES = [route for table in TABLES for route in table.ROUTES]
CHOSEN = os.environ.get("TIELINE_ROUTES", ",".join(NAMES)).split(",")
ASKED = [route for name in CHOSEN for route in TABLES[NAMES.index(name)].ROUTES]
