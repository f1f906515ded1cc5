"""The portal works in English, and only what a page shows is in its reader's language."""

from django.conf import settings
from django.utils import translation


def english() -> translation.override:
    """A context, or a decorator, for whatever is stored, exported or sent."""
    return translation.override(settings.LANGUAGE_CODE)


def is_hungarian() -> bool:
    return translation.get_language() == "hu"
