"""The daily inputs as a spreadsheet: a row for each gas day and network user."""

from collections import defaultdict
from typing import Any

from django.db.transaction import atomic
from django.http import HttpResponse
from django.utils.translation import gettext as _

from participants.organisations.models import Membership
from portal.errors import Invalid
from portal.spreadsheets import Column, Row, Table, limits, read_date, read_table
from portal.web.downloads import table_download
from trading.linepack import allocating, queries
from trading.linepack.allocating import Figures, Inputs
from trading.linepack.models import UNIT, Day, Subscription

MAX_DAYS = 31
_OF_THE_DAY = ("offered", "positive_fee", "negative_fee")


def _columns(currency: str) -> list[Column]:
    energy, fee = [UNIT], [currency, UNIT]
    return [
        Column("gas_day", ["day", "date"]),
        Column("offered", ["offered quantity", "offered flexibility"], units=energy),
        Column("positive_fee", ["positive unit fee", "positive imbalance unit fee"], units=fee),
        Column("negative_fee", ["negative unit fee", "negative imbalance unit fee"], units=fee),
        Column("eic", ["network user EIC", "EIC code"]),
        Column("entry", ["sum entry", "sum entry quantity"], units=energy),
        Column("exit", ["sum exit", "sum exit quantity"], units=energy),
        Column("limit", ["LPFS limit"], units=energy),
    ]


def template(actor: Membership) -> HttpResponse:
    """For today, with a row for each approved user."""
    service = allocating.own_service(actor)
    fee = f"({service.currency}/{UNIT})"
    header = ["Gas day", f"Offered ({UNIT})", f"Positive fee {fee}", f"Negative fee {fee}"]
    header += ["Name", "EIC", *(f"{name} ({UNIT})" for name in ("Entry", "Exit", "Limit"))]
    approved = queries.subscriptions().filter(status=Subscription.Status.APPROVED)
    today = queries.today()
    rows = [
        [today, None, None, None, each.organisation.name, each.organisation.eic]
        for each in approved.filter(operator=service.operator).order_by("organisation__name")
    ]
    return table_download(f"linepack-{today}", header, rows)


def read(content: bytes, currency: str) -> tuple[Table, list[tuple[Inputs, list[Row]]]]:
    """Each gas day with its rows. Its offer and fees may stand on one of them, or on all."""
    table = read_table(content, _columns(currency))
    by_day: dict[Any, list[Row]] = defaultdict(list)
    for row in table.rows:
        by_day[table.read(row, "gas_day", read_date)].append(row)
    table.refuse_faults()
    if not by_day:
        raise Invalid.at("file", _("The file has no rows below its header."), code="empty_file")
    if len(by_day) > MAX_DAYS:
        raise limits.too_large(_("A file holds at most %d gas days.") % MAX_DAYS)
    days = []
    for day, rows in sorted(by_day.items()):
        terms = {name: _shared(table, rows, name) for name in _OF_THE_DAY}
        days.append((Inputs(day, users=[_figures(table, row) for row in rows], **terms), rows))
    table.refuse_faults()
    return table, days


def _figures(table: Table, row: Row) -> Figures:
    quantities: list[Any] = [table.integer(row, name) for name in Figures._fields[1:]]
    return Figures((table.text(row, "eic") or "").upper(), *quantities)


def _shared(table: Table, rows: list[Row], name: str) -> Any:
    reader = table.integer if name == "offered" else table.decimal
    first, *others = [row for row in rows if table.cell(row, name) is not None] or rows[:1]
    value = reader(first, name)
    for row in others:
        if (other := reader(row, name)) != value and None not in (value, other):
            cause = _("this differs from row %d, which is of the same gas day.") % first.number
            table.fault(row, name, cause, "inconsistent")
    return value


@atomic
def upload(*, actor: Membership, content: bytes) -> list[Day]:
    """Allocate all the file's gas days, or none."""
    table, days = read(content, allocating.own_service(actor).currency)
    allocated = []
    for inputs, rows in days:
        try:
            allocated.append(allocating.allocate(actor=actor, inputs=inputs))
        except Invalid as refusal:
            for fault in refusal.faults:
                column = fault.field if table.has(fault.field) else None
                filled = (row for row in rows if column and table.cell(row, column) is not None)
                index = fault.where.get("index")
                row = next(filled, rows[0]) if index is None else rows[int(index)]
                table.fault(row, column, fault.message, fault.code)
    table.refuse_faults()
    return allocated
