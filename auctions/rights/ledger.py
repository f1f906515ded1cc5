"""The holdings ledger: the one place where capacity changes hands, whatever the commodity."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db import connection
from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _

from auctions.rights import timeline
from auctions.rights.models import Holding
from auctions.rights.timeline import Run
from portal import formats, locks
from portal.errors import Conflict


class Movement(NamedTuple):
    """A ledger row before it is written. Closing makes thousands, so it is no model instance."""

    organisation_id: int
    place_key: str
    start: datetime
    end: datetime
    quantity: int
    price: Decimal
    kind: str
    source: str
    grade: str = ""


def lock(*place_keys: str) -> None:
    """Hold these places until the transaction ends. Take it before reading what is held."""
    locks.acquire(locks.Space.HOLDINGS, *map(locks.id_of, place_keys))


def post(movements: Iterable[Movement], *, at: datetime) -> None:
    """Write rows in the caller's transaction, under their places' locks."""
    if not (rows := list(movements)):
        return
    lock(*{row.place_key for row in rows})
    columns = ", ".join(map(connection.ops.quote_name, [*Movement._fields, "booked_at"]))
    statement = f"COPY {Holding._meta.db_table} ({columns}) FROM STDIN"
    # COPY, since bidders wait for their results while a close writes up to a row for each slot.
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(statement) as copy,
    ):
        for row in rows:
            copy.write_row((*row, at))


def movements(rows: QuerySet[Holding]) -> list[Movement]:
    return [Movement(*row) for row in rows.order_by("pk").values_list(*Movement._fields)]


def rows_at(place_key: str, start: datetime, end: datetime) -> QuerySet[Holding]:
    """The rows that touch the period, as far as the scope reaches."""
    return Holding.objects.filter(place_key=place_key, start__lt=end, end__gt=start)


def position(rows: QuerySet[Holding]) -> int:
    """The last id among the rows: `pk__lte` it gives their place as it stood then."""
    return rows.aggregate(last=Max("pk"))["last"] or 0


def runs_by_holder(rows: QuerySet[Holding]) -> defaultdict[int, list[Run]]:
    found = defaultdict(list)
    for holder, start, end, quantity in rows.values_list("organisation", *Run._fields):
        found[holder].append(Run(start, end, quantity))
    return found


def held(
    organisation_id: int, place_key: str, start: datetime, end: datetime, *, grade: str = ""
) -> list[Run]:
    """What the organisation holds through the whole period, zeros included."""
    rows = rows_at(place_key, start, end).filter(organisation=organisation_id, grade=grade)
    return timeline.total(runs_by_holder(rows)[organisation_id], start, end)


def require_free(
    organisation_id: int,
    place_key: str,
    wanted: Run,
    *,
    promised: Iterable[Run] = (),
    grade: str = "",
) -> None:
    """Lock the place, and refuse unless `wanted` is held, and not promised, at every instant."""
    lock(place_key)
    runs = held(organisation_id, place_key, wanted.start, wanted.end, grade=grade)
    runs += [run._replace(quantity=-run.quantity) for run in promised]
    for run in timeline.total(runs, wanted.start, wanted.end):
        if run.quantity < wanted.quantity:
            message = _("From %(start)s only %(free)s of the %(wanted)s are free.") % {
                "start": formats.when(run.start),
                "free": formats.number(run.quantity),
                "wanted": formats.number(wanted.quantity),
            }
            raise Conflict(message, code="not_held")
