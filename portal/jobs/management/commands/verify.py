from typing import Any

from django.core.management.base import BaseCommand, CommandError

from portal import verification


class Command(BaseCommand):
    help = "Clear every closed auction again, and check the ledgers. Exits 1 on a difference."

    def handle(self, *args: Any, **options: Any) -> None:
        count = 0
        for name, differences in verification.run():
            self.stdout.write(f"{name}: {'DIFFERS' if differences else 'ok'}")
            for difference in differences:
                self.stdout.write(f"  {difference}")
            count += len(differences)
        if count:
            raise CommandError(f"Differences found: {count}", returncode=1)
