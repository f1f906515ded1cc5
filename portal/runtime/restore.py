"""`tieline restore`."""

import argparse
import os
from pathlib import Path

from portal.runtime import dumps
from portal.runtime.database import database_for
from portal.runtime.paths import data_folder


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="tieline restore",
        description="Load a backup into an empty database: DATABASE_URL's, else the embedded one.",
        epilog="A backup is SQL, and is run as it stands. Restore only your own.",
    )
    parser.add_argument("file", type=Path, help="as written by `tieline backup`")
    path = parser.parse_args(arguments).file
    about = dumps.describe(path)
    with database_for(data_folder()) as embedded:
        dumps.load(dumps.Server(os.environ["DATABASE_URL"], is_embedded=embedded is not None), path)
    print(f"Restored: {about}.")
    print("With the TIELINE_SECRET_KEY of that time, run `tieline migrate` and `tieline verify`.")
    return 0
