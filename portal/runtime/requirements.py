"""What a long-running process needs, checked before anything is started."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit

from portal.runtime import StartupError

MIN_SECRET_LENGTH = 32


def _secret_key_fault(value: str) -> str | None:
    if len(value) < MIN_SECRET_LENGTH or len(set(value)) < 5:
        return "is too easy to guess"
    return None


def _address_fault(value: str, schemes: tuple[str, ...]) -> str | None:
    try:
        parts = urlsplit(value)
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return None
    except ValueError:
        pass
    return "is not such an address"


def _url_fault(value: str) -> str | None:
    if fault := _address_fault(value, ("http", "https")):
        return fault
    if urlsplit(value).path.strip("/"):
        return "has a path, but the portal runs at the root of its host"
    return None


def _email_url_fault(value: str) -> str | None:
    return _address_fault(value, ("smtp", "smtps", "smtp+tls", "smtp+ssl"))


def _signing_key_fault(value: str) -> str | None:
    from cryptography.hazmat.primitives.serialization import pkcs12

    passphrase = os.environ.get("TIELINE_SIGNING_PASSPHRASE", "").encode() or None
    try:
        key, certificate, _ = pkcs12.load_key_and_certificates(Path(value).read_bytes(), passphrase)
    except OSError as error:
        return f"names {value}, which cannot be read ({error.strerror})"
    except ValueError:
        return f"names {value}, which is not PKCS#12 or needs another TIELINE_SIGNING_PASSPHRASE"
    if key is None or certificate is None:
        return f"names {value}, which lacks the private key or its certificate"
    return None


_SETTINGS: dict[str, tuple[Callable[[str], str | None], str]] = {
    "TIELINE_SECRET_KEY": (
        _secret_key_fault,
        f"At least {MIN_SECRET_LENGTH} random characters, such as from `openssl rand -hex 32`.",
    ),
    "TIELINE_URL": (_url_fault, "The public address, such as https://auctions.example.org."),
    "TIELINE_SIGNING_KEY": (_signing_key_fault, "The path of the PKCS#12 file that signs PDFs."),
    "TIELINE_EMAIL_URL": (
        _email_url_fault,
        "The mail server, such as smtp+tls://user:password@mail.example.org:587.",
    ),
}
_NEEDS = {
    "serve": tuple(_SETTINGS),
    "qcluster": tuple(_SETTINGS),
    "clock": ("TIELINE_SECRET_KEY", "TIELINE_URL"),
    "rekey": ("TIELINE_SECRET_KEY",),
}


def require_settings(command: str) -> None:
    """Refuse to go on if a setting that `command` needs is missing or unusable; name them all."""
    faults = []
    for name in _NEEDS.get(command, ()):
        if name == "TIELINE_EMAIL_URL" and os.environ.get("TIELINE_DEMO") == "1":
            continue  # the demo writes its mail to files
        find_fault, meaning = _SETTINGS[name]
        value = os.environ.get(name, "")
        if fault := find_fault(value) if value.strip() else "is not set":
            faults.append(f"  {name} {fault}.\n      {meaning}")
    if faults:
        raise StartupError(
            "\n".join([f"`tieline {command}` cannot start without these settings:", *faults])
            + "\nTo try Tieline with no settings, run `tieline demo`."
        )


def require_pango() -> None:
    """Refuse to go on if WeasyPrint cannot load the system libraries that it draws PDFs with."""
    trial = subprocess.run(
        [sys.executable, "-P", "-c", "import weasyprint"], capture_output=True, text=True
    )
    if trial.returncode != 0:
        cause = (trial.stderr.strip().splitlines() or ["no message"])[-1]
        raise StartupError(
            "PDFs need the Pango library, which did not load. Install it with:\n"
            "  Debian, Ubuntu  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 "
            "libharfbuzz-subset0 fonts-dejavu-core\n"
            "  Fedora          sudo dnf install pango dejavu-sans-fonts\n"
            "  macOS           brew install pango\n"
            f"The cause: {cause[:200]}"
        )


def require_port(host: str, port: int) -> None:
    """Refuse to go on if the port is taken. A process just killed gets a moment to let go."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    deadline = time.monotonic() + 1
    while True:
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            if time.monotonic() > deadline:
                cause = str(error.strerror).partition(" (while")[0]
                raise StartupError(
                    f"Cannot listen on port {port} of {host}: {cause}. Choose another with --port."
                ) from None
            time.sleep(0.1)
        else:
            return
