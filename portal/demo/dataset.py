"""How the layers build the demo together.

A layer, and any app in it, may have a `demo.py` with these functions. Each phase runs through all
of them, lower layers first:

- `found(demo)`: the platform, markets, operators and network, at `demo.founded_at`.
- `recruit(demo)`: new bidders. Also runs on later starts, when more are asked for.
- `welcome(demo, actor)`: whatever a new bidder or rival needs before it can bid.
- `history(demo)`: what has happened since. It sets the time itself.
- `today(demo)`: what waits for somebody now.
"""

import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import datetime
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from django.conf import settings


@dataclass(frozen=True)
class Account:
    role: str
    organisation: str
    eic: str
    email: str
    password: str
    token: str


@dataclass
class Demo:
    """`admin`, `operator`, `bidders` and `rivals` are actors; the rivals have no accounts."""

    now: datetime
    founded_at: datetime  # when the first members joined
    bidder_count: int
    accounts: list[Account] = field(default_factory=list)
    market: Any = None
    admin: Any = None
    operator: Any = None
    bidders: list[Any] = field(default_factory=list)
    rivals: list[Any] = field(default_factory=list)


def run_phase(name: str, *arguments: object) -> None:
    for module in _modules():
        if step := getattr(module, name, None):
            step(*arguments)


def _modules() -> Iterator[ModuleType]:
    for layer in settings.TIELINE_LAYERS:
        apps = [app for app in settings.INSTALLED_APPS if app.startswith(f"{layer}.")]
        for package in [layer, *apps] if apps else []:
            if find_spec(f"{package}.demo"):
                yield import_module(f"{package}.demo")


def read_accounts(path: Path) -> list[Account]:
    return [Account(**account) for account in json.loads(path.read_text())]


def write_accounts(path: Path, accounts: list[Account]) -> None:
    """Readable by its owner alone, and never half-written."""
    draft = path.with_suffix(".tmp")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
        json.dump([asdict(account) for account in accounts], file, indent=2)
    draft.replace(path)
