"""Where Tieline's own files and its data are, in a checkout and when installed."""

import os
from pathlib import Path
from typing import IO

_PACKAGE = Path(__file__).resolve().parent.parent
_BUNDLED = _PACKAGE / "bundled"  # made by the wheel build
_IN_CHECKOUT = not _BUNDLED.is_dir() and (_PACKAGE.parent / "pyproject.toml").is_file()
_ASSETS = _PACKAGE.parent if _IN_CHECKOUT else _BUNDLED

TEMPLATES_DIR = _ASSETS / "templates"
STATIC_DIR = _ASSETS / "static"


def share_checkout_with_children() -> None:
    """Have child processes import this checkout, whichever one is installed."""
    known = [entry for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    if _IN_CHECKOUT and str(_PACKAGE.parent) not in known:
        os.environ["PYTHONPATH"] = os.pathsep.join([str(_PACKAGE.parent), *known])


def data_folder(given: str | None = None, *, default: str = "portal") -> Path:
    """The absolute data folder: `given`, else TIELINE_DATA, else the default of that name."""
    if chosen := given or os.environ.get("TIELINE_DATA"):
        return Path(chosen).expanduser().resolve()
    if _IN_CHECKOUT:
        return _PACKAGE.parent / ".data" / default
    home = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(home, "tieline", default).resolve()


def make_passable(folder: Path) -> None:
    """Create missing folders so that the database's user can pass through but not list them.

    A folder that exists keeps its permissions.
    """
    if folder.is_dir():
        return
    make_passable(folder.parent)
    try:
        folder.mkdir()
    except FileExistsError:
        if not folder.is_dir():
            raise
    else:
        folder.chmod(0o711)


def log_file(data: Path, name: str) -> Path:
    """The log of one process, in a folder that only its owner reads."""
    (data / "logs").mkdir(mode=0o700, exist_ok=True)
    return data / "logs" / f"{name}.log"


def log_tail(log: Path, lines: int = 20) -> str:
    """The end of a log, for an error message."""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 8192))
        tail = file.read().decode(errors="replace").splitlines()[-lines:]
    return "\n".join([f"The end of {log}:", *(f"  {line}" for line in tail)])


def write_private(path: Path, content: bytes) -> None:
    """Write a file with mode 600, whole or not at all."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def open_lock(path: Path) -> IO[bytes]:
    """Open a file to lock. It is private, since whoever can read a file can hold its lock."""
    return open(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "r+b")
