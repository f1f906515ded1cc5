from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from portal.errors import Refusal
from portal.keys import operations, queries


class Command(BaseCommand):
    help = "After a change of TIELINE_SECRET_KEY: leave nothing that needs the former secret."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--trust",
            action="append",
            default=[],
            metavar="KEY_ID",
            help="vouch for a published key whose secret is lost",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            counts = operations.rekey(trust=options["trust"])
        except Refusal as refusal:
            raise CommandError(refusal.message) from None
        for key in queries.trusted_keys():
            self.stdout.write(f"Key {key.id}: {'signs' if key.is_current else 'still trusted'}")
        faults = list(queries.untrusted_keys())
        for name, (done, unreadable) in counts.items():
            self.stdout.write(f"{name}: {done} moved to the current key")
            if unreadable:
                faults.append(f"{name}: {unreadable} cannot be read.")
        if faults:
            advice = "Put the former secret in TIELINE_OTHER_SECRET_KEYS, and run this again."
            raise CommandError("\n".join([*faults, advice]))
