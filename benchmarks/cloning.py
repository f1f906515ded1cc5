"""Multiplies what one auction wrote, in SQL. Making 500,000 one by one would take a day."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, models, transaction

from auctions.lifecycle.models import Auction
from benchmarks import stage

_LEFT_OUT = {"django_q.OrmQ", "ledger.OpenItem"}  # a trigger makes the open items


def _keys() -> dict[Any, set[int]]:
    found = (model for model in apps.get_models() if model._meta.label not in _LEFT_OUT)
    return {model: set(model._base_manager.values_list("pk", flat=True)) for model in found}


class Sample:
    """Every row that `make` adds to the database, around the auction that it returns."""

    def __init__(self, make: Callable[[], Auction]) -> None:
        before = _keys()
        self.auction = make()
        added = {model: sorted(keys - before[model]) for model, keys in _keys().items()}
        self.rows = {model: keys for model, keys in added.items() if keys}

    @transaction.atomic
    def clone(self, times: int, *, each_earlier_by: timedelta = timedelta(0)) -> None:
        """Copy n has the code CODE-n, and all its instants and dates n steps earlier."""
        self.step = f"n * interval '{each_earlier_by.total_seconds()} seconds'"
        self.last = {model: model._base_manager.order_by("pk").last().pk for model in self.rows}
        for model, keys in self.rows.items():
            meta = model._meta
            names = ", ".join(f'"{field.column}"' for field in meta.concrete_fields)
            values = ", ".join(self._value(field) for field in meta.concrete_fields)
            stage.sql(
                f"INSERT INTO {meta.db_table} ({names}) SELECT {values} FROM {meta.db_table}, "
                f'generate_series(1, {times}) AS n WHERE "{meta.pk.column}" = ANY(ARRAY{keys})'
            )
        stage.sql(*connection.ops.sequence_reset_sql(no_style(), list(self.rows)))

    def _value(self, field: Any) -> str:
        column = f'"{field.column}"'
        target = field.related_model or (field.model if field.primary_key else None)
        while target and target._meta.pk.is_relation:
            target = target._meta.pk.related_model
        if keys := self.rows.get(target):
            place = f"array_position(ARRAY{keys}::bigint[], {column})"
            return f"coalesce({self.last[target]} + (n - 1) * {len(keys)} + {place}, {column})"
        if isinstance(field, models.CharField):
            return f"replace({column}, '{self.auction.code}', '{self.auction.code}-' || n)"
        if isinstance(field, models.DateTimeField):
            return f"{column} - {self.step}"
        if isinstance(field, models.DateField):
            unit = "month" if field.name.endswith("month") else "day"
            return f"date_trunc('{unit}', {column} - {self.step})::date"
        return column
