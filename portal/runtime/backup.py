"""`tieline backup`."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from portal.runtime import StartupError, demo_folder, dumps
from portal.runtime.database import database_for
from portal.runtime.management import require_stored_data
from portal.runtime.paths import data_folder


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="tieline backup",
        description="Write the whole database to one file. The portal may keep running.",
        epilog="The file holds sealed bids. It does not hold TIELINE_SECRET_KEY: keep that apart.",
    )
    parser.add_argument("file", help="a new file, such as tieline.sql.gz; - is standard output")
    name = parser.parse_args(arguments).file
    path, data = Path(name), data_folder()
    if name == "-" and sys.stdout.isatty():
        raise StartupError("A backup is not written to a terminal. Name a file, or use a pipe.")
    if name != "-" and path.exists():
        raise StartupError(f"{path} exists, and a backup never replaces a file.")
    if not path.parent.is_dir():
        raise StartupError(f"There is no folder {path.parent}.")
    if demo_folder.is_demo(data):
        demo_folder.require_its_database(data)
    require_stored_data(data)

    with database_for(data) as embedded:
        server = dumps.Server(os.environ["DATABASE_URL"], is_embedded=embedded is not None)
        try:
            if name == "-":
                dumps.dump(server, sys.stdout.buffer)
                sys.stdout.buffer.flush()
            else:
                _write(server, path)
        except OSError as error:
            raise StartupError(f"The backup could not be written: {error.strerror}.") from None
    return 0


def _write(server: dumps.Server, path: Path) -> None:
    """With mode 600, and under its name only once it is whole."""
    handle, name = tempfile.mkstemp(prefix=f".{path.name}.", dir=path.parent)
    draft = Path(name)
    try:
        with open(handle, "wb") as file:
            dumps.dump(server, file)
            file.flush()
            os.fsync(handle)
        about = dumps.describe(draft)
        draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
    print(f"{path}: {about}, {path.stat().st_size:,} bytes.")
