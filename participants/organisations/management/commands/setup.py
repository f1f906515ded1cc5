import secrets
from typing import Any

from django.contrib.auth.hashers import make_password
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from participants.organisations import details, operations
from portal.errors import Refusal


def _flag(field: str) -> str:
    return "--" + field.replace("_", "-")


class Command(BaseCommand):
    help = "Create the platform's own organisation and its first administrator."

    def add_arguments(self, parser: CommandParser) -> None:
        for field in details.FIELDS:
            parser.add_argument(_flag(field), required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", verbosity=0)
        call_command("createcachetable", verbosity=0)
        password = secrets.token_urlsafe(18)
        try:
            with transaction.atomic():
                user = operations.create_verified_user(
                    email=options["email"], password_hash=make_password(password)
                )
                operations.found_platform(user=user, details=options)
        except Refusal as refusal:
            faults = [f"{_flag(fault.field)}: {fault.message}" for fault in refusal.faults]
            raise CommandError("\n".join(faults) or refusal.message) from refusal
        self.stdout.write(f"Sign in as {user.email} with the password {password} and change it.")
