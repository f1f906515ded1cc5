"""Child processes that never outlive their parent, and nor does anything that they fork."""

import contextlib
import os
import subprocess
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

# The child leads a process group of its own. Beside it a shell waits on a pipe from the parent
# and kills the whole group when that pipe closes, as it does even if the parent is killed.
_TETHER = """
exec 3<&0 </dev/null
(trap '' HUP INT TERM; read -r _ <&3; kill -s KILL 0) &
exec "$@" 3<&-
"""


class Child:
    def __init__(self, name: str, command: Sequence[str], *, log: Path, niceness: int = 0) -> None:
        self.name = name
        self.log = log
        self._command = ["nice", "-n", str(niceness), *command] if niceness else list(command)
        self.start()

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                ["/bin/sh", "-c", _TETHER, self.name, *self._command],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env={**os.environ, "PYTHONUNBUFFERED": "1"},
                process_group=0,
            )
        self.started_at = time.monotonic()

    def has_ended(self) -> bool:
        """Whether the child is gone. If so, whatever it left behind is killed."""
        if self.process.poll() is None:
            return False
        self.kill()
        return True

    def kill(self) -> None:
        """Kill the child's whole group."""
        if self.process.stdin is not None:
            self.process.stdin.close()
        self.process.kill()
        self.process.wait()


def stop_all(children: Iterable[Child], *, grace: float = 4) -> None:
    """Ask the children to stop, and kill what is left after `grace` seconds."""
    children = list(children)
    for child in children:
        child.process.terminate()
    deadline = time.monotonic() + grace
    for child in children:
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.process.wait(max(0, deadline - time.monotonic()))
        child.kill()
