"""Serializer fields that the routes share."""

from datetime import datetime
from decimal import ROUND_HALF_UP
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers


class Amount(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=20, decimal_places=2, rounding=ROUND_HALF_UP, **options)


class Exact(serializers.DecimalField):
    """A decimal with as many places as it needs."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=None, decimal_places=None, normalize_output=True, **options)


class Instant(serializers.DateTimeField):
    """ISO 8601 with an offset. A time without one is ambiguous, and is refused."""

    default_error_messages = {
        "naive": _("Give the time with its offset, such as 2027-01-15T16:30:00+01:00."),
        "year": _("Give a time between the years 2000 and 2200."),
    }

    def enforce_timezone(self, value: datetime) -> datetime:
        if value.tzinfo is None:
            self.fail("naive")
        if not 2000 <= value.year <= 2200:
            self.fail("year")
        return value


class BoundedList(serializers.ListField):
    """Refuses a list that is too long before it looks at the items."""

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, list) and self.max_length and len(data) > self.max_length:
            self.fail("max_length", max_length=self.max_length)
        return super().to_internal_value(data)
