"""A demo's data folder, and the settings generated for it."""

import json
import os
import secrets
from pathlib import Path

from portal.runtime import StartupError
from portal.runtime.paths import write_private

_SETTINGS = "demo-settings.json"
_SIGNING_KEY = "demo-signing-key.p12"
_AS4_KEY = "demo-as4-key.p12"


def is_demo(data: Path) -> bool:
    return (data / _SETTINGS).exists()


def prepare(data: Path, *, url: str) -> None:
    """Generate the secrets that are missing, and record how this run is reached."""
    from portal.runtime.certificates import write_self_signed

    settings = {
        "secret_key": _read(data)["secret_key"] if is_demo(data) else secrets.token_urlsafe(48),
        "url": url,
        "database": "external" if os.environ.get("DATABASE_URL") else "embedded",
    }
    write_private(data / _SETTINGS, json.dumps(settings, indent=2).encode())
    if not (data / _SIGNING_KEY).exists():
        write_self_signed(data / _SIGNING_KEY, name="Tieline demo")
    if not (data / _AS4_KEY).exists():
        write_self_signed(data / _AS4_KEY, name="Tieline demo AS4", encrypts=True)
    (data / "mail").mkdir(mode=0o700, exist_ok=True)


def adopt(data: Path) -> None:
    """Put a demo's settings in the environment, in place of any that are meant for production."""
    settings = _read(data)
    for name in ("EMAIL_URL", "EMAIL_FROM", "SIGNING_PASSPHRASE", "OTHER_SECRET_KEYS"):
        os.environ.pop(f"TIELINE_{name}", None)
    os.environ.update(
        TIELINE_DEMO="1",
        TIELINE_DATA=str(data),
        TIELINE_SECRET_KEY=settings["secret_key"],
        TIELINE_URL=settings["url"],
        TIELINE_SIGNING_KEY=str(data / _SIGNING_KEY),
        TIELINE_AS4_KEY=str(data / _AS4_KEY),
        TIELINE_AS4_PASSPHRASE="",
    )


def require_its_database(data: Path) -> None:
    """Keep a command from working on an empty embedded database in place of the demo's own."""
    if _read(data)["database"] == "external" and not os.environ.get("DATABASE_URL"):
        raise StartupError(f"The demo in {data} ran with DATABASE_URL. Set it to the same server.")


def _read(data: Path) -> dict[str, str]:
    try:
        stored = json.loads((data / _SETTINGS).read_bytes())
        return {name: stored[name] for name in ("secret_key", "url", "database")}
    except (ValueError, KeyError, TypeError):
        raise StartupError(
            f"{data / _SETTINGS} is damaged. Restore it, or start a new demo with another --data."
        ) from None
