from django.conf import settings
from django.core.cache import cache
from django.core.management.base import BaseCommand


class Command(BaseCommand):
    def handle(self, **options):
        return f"seeded {cache.get('seeded')} key {settings.SECRET_KEY}"
