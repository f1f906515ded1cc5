from typing import Any

from django.core.management.base import BaseCommand


class Command(BaseCommand):
    help = (
        "In a checkout: bring the Hungarian catalogue up to date with the source, and compile it."
    )
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        from portal.languages import catalogue

        current = catalogue.updated(catalogue.read())
        catalogue.write(current)
        done = sum(catalogue.is_translated(each.string) for each in current if each.id)
        self.stdout.write(f"{done} of {len(current)} texts are translated in {catalogue.SOURCE}.")
