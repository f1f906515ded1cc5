from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class WebConfig(AppConfig):
    name = "portal.web"

    def ready(self) -> None:
        # An app's `hooks.py` adds its menu entries, panels, work, duties, subscribers and checks.
        autodiscover_modules("hooks")
