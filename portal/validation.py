"""Model validation as a refusal, so that pages and the API report the same faults."""

from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils.translation import gettext as _

from portal.errors import Fault, Invalid, refuse_faults


def model_faults(instance: models.Model, *, exclude: Collection[str] = ()) -> list[Fault]:
    try:
        instance.full_clean(exclude=exclude)
    except ValidationError as error:
        return [
            Fault("" if field == NON_FIELD_ERRORS else field, message)
            for field, messages in error.message_dict.items()
            for message in messages
        ]
    return []


def save_valid(instance: models.Model, changes: Mapping[str, Any] | None = None) -> None:
    for name, value in (changes or {}).items():
        setattr(instance, name, value)
    refuse_faults(model_faults(instance))
    instance.save()


def required_text(text: str, *, field: str, limit: int = 2000) -> str:
    text = text.strip()
    if not text:
        raise Invalid.at(field, _("This field is required."), code="required")
    if len(text) > limit:
        raise Invalid.at(field, _("Use at most %d characters.") % limit, code="too_long")
    return text


def one_line(text: str) -> str:
    """Fold line breaks and runs of spaces, for names and mail headers."""
    return " ".join(text.split())
