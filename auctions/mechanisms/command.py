"""`tieline clear FILE`: clear cases offline, with no database or settings."""

import argparse
import json
import os
import sys
from pathlib import Path

from auctions.mechanisms.cases import MECHANISMS, clear_document
from portal.errors import Invalid, Refusal

MAX_MEGABYTES = 100
MAX_BYTES = MAX_MEGABYTES * 1_000_000


def main(argv: list[str]) -> int:
    """Run with the arguments after `clear`. Returns 0, 2 for refused input, or 1 on a failure."""
    parser = argparse.ArgumentParser(
        prog="tieline clear",
        description="Clear a case, or a list of cases, and print the result as JSON.",
        epilog=f"Mechanisms: {', '.join(MECHANISMS)}. A malformed case exits with status 2.",
    )
    parser.add_argument("file", metavar="FILE", help="a JSON file, or - for standard input")
    try:
        arguments = parser.parse_args(argv)
    except SystemExit as stop:
        return 2 if stop.code else 0

    try:
        result = clear_document(_read(arguments.file))
    except Refusal as refusal:
        sys.stderr.write(f"tieline clear: {refusal.message}\n")
        return 2 if isinstance(refusal, Invalid) else 1

    try:
        sys.stdout.write(json.dumps(result, indent=2) + "\n")
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0


def _read(name: str) -> bytes:
    try:
        if name == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with Path(name).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise Invalid.at("file", f"Cannot read {name}: {error.strerror}.") from error
    if len(content) > MAX_BYTES:
        raise Invalid.at("file", f"The file is larger than the limit of {MAX_MEGABYTES} MB.")
    return content
