"""Runs `codec.py` in its own interpreter: one child for each process, started when first needed."""

import atexit
import contextlib
import json
import os
import subprocess
import threading
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from portal.errors import Busy

SECONDS = 20
CODEC = Path(__file__).with_name("codec.py")

_lock = threading.Lock()
_children: dict[int, subprocess.Popen[bytes]] = {}  # by parent, since a fork must not share one


def is_installed() -> bool:
    return os.access(settings.TIELINE_AS4_PYTHON, os.X_OK)


def call(name: str, **arguments: Any) -> dict[str, Any]:
    """Raises `Busy` if the codec is taken for too long, dies or hangs."""
    request = json.dumps({"call": name, **arguments}).encode() + b"\n"
    if _lock.acquire(timeout=SECONDS):
        try:
            if (line := _ask(request)).endswith(b"\n"):
                return dict(json.loads(line))
            stop()
        finally:
            _lock.release()
    raise Busy(_("The portal's AS4 codec did not answer. Try again."))


def _ask(request: bytes) -> bytes:
    child = _child()
    assert child.stdin and child.stdout
    watchdog = threading.Timer(SECONDS, child.kill)
    watchdog.start()
    try:
        child.stdin.write(request)
        child.stdin.flush()
        return bytes(child.stdout.readline())
    except OSError:
        return b""
    except BaseException:  # its answer must not reach the next caller
        stop()
        raise
    finally:
        watchdog.cancel()


def _child() -> subprocess.Popen[bytes]:
    """It gets none of the portal's environment, and ends when its input does."""
    child = _children.get(os.getpid())
    if child is None or child.poll() is not None:
        stop()
        command = [settings.TIELINE_AS4_PYTHON, "-I", str(CODEC)]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env={})
        _children[os.getpid()] = child
    return child


@atexit.register
def stop() -> None:
    if child := _children.pop(os.getpid(), None):
        with contextlib.suppress(OSError), child:
            child.kill()
