from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from participants.access import blocking
from participants.organisations.models import User


class Command(BaseCommand):
    help = "Reset a person's password and second factors, when no administrator can sign in."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--reason", required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        user = User.objects.filter(email=options["email"].strip().lower()).first()
        if not user:
            raise CommandError(f"Nobody signs in as {options['email']}.")
        blocking.reset_factors(actor=None, user=user, reason=options["reason"])
        self.stdout.write(f"A mail tells {user.email} how to choose a new password.")
