"""Measure Tieline beside its baselines, and print a table. Exits with 1 if a target is missed."""

import argparse
import sys
from importlib import import_module

from benchmarks import stage
from benchmarks.measuring import HEADER

NAMES = (
    "clearing",
    "bidding",
    "closing",
    "gas",
    "lists",
    "rush",
    "matching",
    "orders",
    "invoicing",
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
    parser.add_argument("--quick", action="store_true", help="leave out the tenfold sizes")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"there is no benchmark named {unknown.pop()}")
    held = True
    with stage.portal():
        print(HEADER)
        for name in options.names or NAMES:
            for row in import_module(f"benchmarks.{name}").rows(options.quick):
                print(row, flush=True)
                held &= row.holds
    return 0 if held else 1


if __name__ == "__main__":
    sys.exit(main())
