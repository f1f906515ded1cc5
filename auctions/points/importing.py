"""Points from a file, such as the ENTSOG Transparency Platform's list of connection points."""

from dataclasses import dataclass, field
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from auctions.points.models import Point
from participants.organisations.models import Membership
from portal import locks
from portal.access import Permission
from portal.audit import operations as audit
from portal.codes import as_code
from portal.errors import Invalid
from portal.markets.models import Market
from portal.spreadsheets import CellError, Column, Row, Table, read_table, read_text
from portal.validation import one_line

MAX_POINTS = 5000
_COLUMNS = [
    Column("code", ("point key", "key", "point code"), required=False),
    Column("name", ("point label", "label", "point name", "point")),
    Column("eic", ("point eic code", "eic code", "point eic")),
    Column("kind", ("point type", "type"), required=False),
]
# The first word that a type holds decides: a "Cross-Border Storage IP" is storage.
_KINDS = {
    "storage": Point.Kind.STORAGE,
    "lng": Point.Kind.LNG,
    "production": Point.Kind.PRODUCTION,
    "distribution": Point.Kind.DISTRIBUTION,
    "consumer": Point.Kind.CONSUMER,
    "trading": Point.Kind.TRADING,
    "transmission": Point.Kind.INTERCONNECTION,
    "interconnection": Point.Kind.INTERCONNECTION,
}


class Skipped(NamedTuple):
    row: int
    code: str
    name: str
    reason: str


@dataclass
class Report:
    created: int = 0
    known: int = 0
    skipped: list[Skipped] = field(default_factory=list)


@transaction.atomic
def import_points(*, actor: Membership, market: Market, content: bytes) -> Report:
    """Add the points that are new, and report each row that cannot be used. Nothing is changed."""
    actor.require(Permission.MANAGE_MARKETS)
    table = read_table(content, _COLUMNS)
    if not 1 <= len(table.rows) <= MAX_POINTS:
        raise Invalid.at("file", _("A file holds from 1 to %d points.") % MAX_POINTS)
    points = [_point(table, row, market) for row in table.rows]
    table.refuse_faults()
    locks.acquire(locks.Space.NUMBERING, locks.id_of("points"))
    eics = dict(Point.objects.values_list("code", "eic"))
    codes = {eic: code for code, eic in eics.items()}
    report, new = Report(), []
    for row, point in zip(table.rows, points, strict=True):
        if eics.get(point.code) == point.eic or (point.code == point.eic and point.eic in codes):
            report.known += 1
        elif reason := _unusable(point, eics, codes):
            report.skipped.append(Skipped(row.number, point.code, point.name, reason))
        else:
            new.append(point)
            eics[point.code], codes[point.eic] = point.eic, point.code
    report.created = len(Point.objects.bulk_create(new))
    details = {"created": report.created, "known": report.known, "skipped": len(report.skipped)}
    audit.record(actor, "points.imported", market.code, details=details)
    return report


def _point(table: Table, row: Row, market: Market) -> Point:
    name = table.text(row, "name", required=False) or ""
    code, eic, kind = (_text(table, row, key) for key in ("code", "eic", "kind"))
    kinds = (known for word, known in _KINDS.items() if word in kind.casefold())
    return Point(
        market=market,
        code=as_code(code or eic),
        name=one_line(name),
        eic=as_code(eic),
        kind=next(kinds, Point.Kind.OTHER if kind else Point.Kind.INTERCONNECTION),
    )


def _text(table: Table, row: Row, key: str) -> str:
    try:
        return read_text(table.cell(row, key))
    except CellError:
        return ""


def _unusable(point: Point, eics: dict[str, str], codes: dict[str, str]) -> str:
    if not any(character.isalnum() for character in point.eic):
        return _("It has no EIC.")
    try:
        point.clean_fields(exclude=["market"])
    except ValidationError as error:
        name, messages = next(iter(error.message_dict.items()))
        return f"{Point._meta.get_field(name).verbose_name}: {messages[0]}"  # type: ignore[union-attr]
    if point.code in eics:
        return _("This code already stands for the EIC %s.") % eics[point.code]
    if point.eic in codes:
        return _("Its EIC already belongs to %s.") % codes[point.eic]
    return ""
