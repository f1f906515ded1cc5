import json
import os
from pathlib import Path

from django.core.cache import cache
from django.core.management.base import BaseCommand, CommandError


class Command(BaseCommand):
    def add_arguments(self, parser):
        parser.add_argument("--bidders", type=int)

    def handle(self, bidders, **options):
        if failure := os.environ.get("SEED_FAILURE"):
            raise CommandError(failure)
        cache.set("seeded", cache.get("seeded", 0) + 1, timeout=None)
        accounts = [
            {"role": role, "organisation": f"Company {n}", "email": f"{n}@x.test", "password": "pw"}
            for n, role in enumerate(["bidder"] * bidders + ["platform_admin"])
        ]
        Path(os.environ["TIELINE_DATA"], "demo-accounts.json").write_text(json.dumps(accounts))
