"""The `tieline` command. Each subcommand loads only what it needs: `clear` loads no Django."""

import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module, metadata

from portal.runtime import StartupError
from portal.runtime.paths import share_checkout_with_children

USAGE = """\
usage: tieline COMMAND [options]

Try it
  demo      Run the whole portal on this machine, with fictitious data
  clear     Clear an auction case from a JSON file, with no database

Check it
  check_receipt  Check offline that a bid was signed for, and that it counted

Run it
  serve     Migrate the database, then serve the pages and the API
  clock     Open and close auctions on time
  qcluster  Make documents and send mail

Look after it
  setup     Set up a new portal
  verify    Clear every closed auction again, and check the ledgers and the audit chain
  backup    Write the whole database to one file
  restore   Load such a file into an empty database
  rekey     Finish a change of the secret key
  migrate   Bring the database up to date

`tieline COMMAND --help` explains a command. `tieline help` lists Django's commands too.
"""

# Modules with a `main(arguments) -> int`. Named, not imported: portal is the lowest layer.
_OWN_COMMANDS = {
    "backup": "portal.runtime.backup",
    "restore": "portal.runtime.restore",
    "clear": "auctions.mechanisms.command",
    "check_receipt": "auctions.proofs.command",
    "demo": "portal.runtime.demo",
    "serve": "portal.runtime.serve",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if not arguments or arguments[0] in ("-h", "--help"):
        print(USAGE, end="")
        return 0
    if arguments[0] == "--version":
        print(f"tieline {metadata.version('tieline')}")
        return 0
    if arguments[0] == "help" and arguments[1:2] and arguments[1] in _OWN_COMMANDS:
        arguments = [arguments[1], "--help"]
    if arguments == ["help"]:
        print(USAGE, end="")

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    os.environ.pop("TIELINE_WEB", None)  # a pool of connections is for web workers alone
    share_checkout_with_children()
    # Unwind on SIGTERM, so that the embedded database has stopped when the command has.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        if module := _OWN_COMMANDS.get(arguments[0]):
            return int(import_module(module).main(arguments[1:]))
        return int(import_module("portal.runtime.management").run(arguments))
    except (StartupError, PermissionError, FileExistsError, NotADirectoryError) as error:
        print(f"tieline: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main())
