"""Queries that are compiled once and planned once, for the rush before a gate.

Building a query costs the ORM several times what running it costs PostgreSQL, and a bid runs more
than a dozen. A prepared query is still written with the ORM, and still obeys the tenant scope:

    @prepared
    def _holds(holder: int) -> QuerySet[Hold]:
        return Hold.objects.filter(organisation=holder)

    _holds(holder=7)  # a list

The function gets a placeholder for each argument, so it cannot look at their values. Compare a
field with a list by `field__any=values`.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from operator import itemgetter
from typing import Any, Generic, TypeVar, cast

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.backends.postgresql.base import ServerBindingCursor
from django.db.models import QuerySet
from django.db.models.base import ModelState
from django.db.models.query import ModelIterable, ValuesListIterable, get_related_populators
from django_scopes import get_scope, scope

Row = TypeVar("Row")
Result = TypeVar("Result")


@models.ForeignObject.register_lookup
@models.Field.register_lookup
class AnyOf(models.Lookup):
    """Like `in`, with one parameter for the whole list."""

    lookup_name = "any"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, left = self.process_lhs(compiler, connection)
        values, right = self.process_rhs(compiler, connection)
        return f"{column} = ANY({values})", (*left, *right)


class Placeholder(models.Expression):
    """A parameter that `read` takes from each call's values."""

    def __init__(self, read: Callable[[dict[str, Any]], Any]) -> None:
        super().__init__(output_field=models.Field())
        self.read = read

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", [self]


def execute(sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
    """The rows of a statement that the server keeps planned for this connection."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    connection.close_if_health_check_failed()
    connection.ensure_connection()
    # A cursor that gets the very same string again keeps its converters.
    kept = vars(connection.connection).setdefault("prepared_cursors", {})
    with connection.wrap_database_errors:
        if sql not in kept:
            kept[sql] = sql, cast(Any, ServerBindingCursor)(connection.connection)
        sql, cursor = kept[sql]
        connection._prepare_cursor(cursor).execute(sql, parameters)
        if connection.queries_logged and connection.queries_log:
            connection.queries_log[-1]["sql"] = sql  # Django looks for it on another cursor
        return list(cursor.fetchall())


class _Restorer:
    """Makes instances as unpickling does, which takes a fraction of `Model.from_db`'s time."""

    def __init__(self, model: type[models.Model]) -> None:
        self.model = model

    def from_db(self, alias: str, names: Sequence[str], values: Sequence[Any]) -> models.Model:
        instance = self.model.__new__(self.model)
        vars(instance).update(zip(names, values, strict=True), _state=ModelState())
        instance._state.adding, instance._state.db = False, alias
        return instance


def _restoring(populators: list[Any]) -> list[Any]:
    for populator in populators:
        populator.model_cls = _Restorer(populator.model_cls)
        _restoring(populator.related_populators)
    return populators


class _Compiled:
    """What Django's iterables work out for each run, kept."""

    def __init__(self, queryset: Any) -> None:
        if queryset._iterable_class not in (ModelIterable, ValuesListIterable):
            raise TypeError("A prepared query gives models, or tuples from values_list().")
        self.compiler = compiler = queryset.all().query.get_compiler(DEFAULT_DB_ALIAS)
        try:
            self.sql, self.parameters = compiler.as_sql()
        except EmptyResultSet:  # as in the scope of nobody
            self.sql, self.parameters = "", ()
            return
        self.converters = compiler.get_converters([column[0] for column in compiler.select])
        self.gives_models = queryset._iterable_class is ModelIterable
        if self.gives_models:
            self.model = _Restorer(compiler.klass_info["model"])
            columns = compiler.klass_info["select_fields"]
            self.own = slice(columns[0], columns[-1] + 1)
            self.names = [column[0].target.attname for column in compiler.select[self.own]]
            joined = compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS
            self.related = _restoring(cast(Any, get_related_populators)(*joined))

    def given(self, values: dict[str, Any]) -> list[Any]:
        return [p.read(values) if type(p) is Placeholder else p for p in self.parameters]

    def convert(self, rows: list[Any]) -> list[Any]:
        if not rows:
            return rows
        if self.converters:
            rows = list(map(tuple, self.compiler.apply_converters(rows, self.converters)))
        return list(map(self._instance, rows)) if self.gives_models else rows

    def _instance(self, row: tuple[Any, ...]) -> models.Model:
        instance = self.model.from_db(DEFAULT_DB_ALIAS, self.names, row[self.own])
        for populator in self.related:
            populator.populate(row, instance)
        for name, column in self.compiler.annotation_col_map.items():
            setattr(instance, name, row[column])
        return instance


class Read(Generic[Result]):
    """A prepared query with its values, which has yet to run: alone, or in `together`."""

    def __init__(
        self, query: _Compiled, values: dict[str, Any], finish: Callable[[list[Any]], Result]
    ) -> None:
        self.query, self.parameters, self.finish = query, query.given(values), finish
        self.rows: list[Any] | None = None if query.sql else []

    def get(self) -> Result:
        if self.rows is None:
            self.rows = execute(self.query.sql, self.parameters)
        return self.finish(self.query.convert(self.rows))


def together(*reads: Read[Any]) -> None:
    """Run them in one round trip. Their rows come in no particular order."""
    waiting = [read for read in reads if read.rows is None]
    if not waiting:
        return
    sql = _side_by_side(*(read.query.sql for read in waiting))
    rows, start = execute(sql, [value for read in waiting for value in read.parameters]), 0
    for read in waiting:
        end = start + 1 + read.query.compiler.col_count
        read.rows, start = [row[start + 1 : end] for row in rows if row[start]], end


@cache
def _side_by_side(*statements: str) -> str:
    """Each row comes from one statement, whose columns follow a `true`. The others' are null."""
    first, *rest = (
        f"(SELECT true, * FROM ({sql}) AS own) AS q{n}" for n, sql in enumerate(statements)
    )
    return f"SELECT * FROM {first}" + "".join(f" FULL JOIN {part} ON false" for part in rest)


class prepared(Generic[Row]):  # noqa: N801
    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self.build = build  # for use as a subquery of another
        self._compiled: dict[Hashable, _Compiled] = {}

    def __call__(self, **values: Any) -> list[Row]:
        """Values are plain ones: ids, not instances."""
        return self.read(list, **values).get()

    def read(self, finish: Callable[[list[Row]], Result], /, **values: Any) -> Read[Result]:
        """The same for later, with `finish` to make the result from the rows."""
        current = get_scope()
        # A tenant's id is one more parameter. Any other scope gives the query another shape.
        tenants = {name: value for name, value in current.items() if type(value) is int}
        shape = tuple((n, int if n in tenants else repr(v)) for n, v in current.items())
        if shape not in self._compiled:
            with scope(**current | {n: Placeholder(itemgetter(f"scope.{n}")) for n in tenants}):
                queryset = self.build(**{n: Placeholder(itemgetter(n)) for n in values})
                self._compiled[shape] = _Compiled(queryset)
        values |= {f"scope.{name}": value for name, value in tenants.items()}
        return Read(self._compiled[shape], values, finish)

    def first(self, **values: Any) -> Row | None:
        return next(iter(self(**values)), None)


_Insert = tuple[models.Model, str, list[Any]]  # the row, its statement and its parameters
_gathered: ContextVar[list[_Insert] | None] = ContextVar("gathered", default=None)


def insert(row: models.Model, *, on_conflict: str = "") -> None:
    """Save a new row as `save()` would, without signals or an overridden `save`."""
    connection = connections[DEFAULT_DB_ALIAS]
    fields, sql = _insertion(row._meta, on_conflict)
    values = [field.get_db_prep_save(field.pre_save(row, True), connection) for field in fields]
    one = row, sql, values
    if (gathered := _gathered.get()) is None:
        _insert_all([one])
    else:
        gathered.append(one)


@cache
def _insertion(meta: Any, on_conflict: str) -> tuple[list[Any], str]:
    fields = [field for field in meta.concrete_fields if field is not meta.auto_field]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    sql = f'INSERT INTO "{meta.db_table}" ({columns}) VALUES ({", ".join(["%s"] * len(fields))})'
    return fields, f'{sql} {on_conflict} RETURNING "{meta.pk.column}"'


@contextmanager
def inserting_together() -> Iterator[None]:
    """Make the block's `insert`s one statement at its end. Until then, no query sees them."""
    inserts: list[_Insert] = []
    outside = _gathered.set(inserts)
    try:
        yield
    finally:
        _gathered.reset(outside)
    if inserts:
        _insert_all(inserts)


@cache
def _as_one(*statements: str) -> str:
    parts = ", ".join(f"row{n} AS ({sql})" for n, sql in enumerate(statements))
    keys = ", ".join(f"(TABLE row{n})" for n in range(len(statements)))
    return f"WITH {parts} SELECT {keys}"


def _insert_all(inserts: Sequence[_Insert]) -> None:
    values = [value for _row, _sql, own in inserts for value in own]
    [found] = execute(_as_one(*(sql for _row, sql, _values in inserts)), values)
    for (row, _sql, _values), key in zip(inserts, found, strict=True):
        row.pk, row._state.adding, row._state.db = key, False, DEFAULT_DB_ALIAS
