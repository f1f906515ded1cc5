import re
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_OBVIOUS = ("tieline", "auction", "capacity", "password", "bidder", "trader", "admin")
_MIN_REST = 8


class ContextValidator:
    """Refuses a password that is little more than the portal's words or the user's address."""

    def validate(self, password: str, user: Any = None) -> None:
        own = re.findall(r"[^\W_]{4,}", getattr(user, "email", "").lower())
        rest = password.lower()
        for word in (*_OBVIOUS, *own):
            rest = rest.replace(word, "")
        if len(rest) < _MIN_REST <= len(password):
            message = _("This password is mostly your address, or words that anybody would try.")
            raise ValidationError(message, code="password_obvious")

    def get_help_text(self) -> str:
        return _("Do not build it from your address or the portal's name.")
