"""Nominations as spreadsheets: the holder's template and upload, and the operator's export."""

from collections.abc import Sequence
from decimal import Decimal

from django.http import HttpResponse
from django.utils.translation import gettext as _

from auctions.rights.days import BorderDay, Standing
from auctions.rights.models import Nomination
from portal.errors import Invalid
from portal.spreadsheets import SLOT_COLUMNS, Column, read_slot_values, read_table
from portal.spreadsheets.times import local_time
from portal.web.downloads import table_download

# Headings are part of the file format, so they are not translated.
_HEADER = ["Border", "Slot", "Start", "End", "Rights (MW)", "Nomination (MW)"]
_NAMES = ("nomination", "nominated", "quantity", "schedule")


def template(standing: Standing, kind: str = "xlsx") -> HttpResponse:
    """A row for each slot, with the rights and the nomination that stands."""
    where, zone = standing.where, standing.where.border.market.zone
    rows = [
        [
            *(where.border.code, each.slot.number),
            *(local_time(each.slot.start, zone), local_time(each.slot.end, zone)),
            *(each.held, each.nominated),
        ]
        for each in standing.slots
    ]
    return table_download(f"nomination-{where.border}-{where.day}", _HEADER, rows, kind=kind)


def read(content: bytes, where: BorderDay) -> dict[int, Decimal]:
    """MW by slot number. A file for another border, or with no figure, is refused."""
    zone = where.border.market.zone
    values = read_slot_values(content, slots=where.slots, zone=zone, names=_NAMES)
    if not values:
        message = _("The file holds no nomination. To withdraw one, nominate 0 MW.")
        raise Invalid.at("file", message, code="empty")
    # Both directions of a day have the same slots, so only this column tells their files apart.
    columns = [Column(_NAMES[0], _NAMES[1:], units=("MW",)), Column("border", required=False)]
    table = read_table(content, [*columns, *SLOT_COLUMNS])
    for row in table.rows:
        named = str(table.cell(row, "border") or "").strip().upper()
        if named not in ("", where.border.code) and table.cell(row, _NAMES[0]) is not None:
            cause = _("this row is for %(named)s, but you are nominating on %(border)s.")
            cause %= {"named": named[:20], "border": where.border}
            table.fault(row, "border", cause, "other_border")
            break
    table.refuse_faults()
    return values


def schedules(where: BorderDay, nominations: Sequence[Nomination], kind: str) -> HttpResponse:
    """A row for each holder and slot. The holder is the party on both sides (A:A)."""
    border, zone = where.border, where.border.market.zone
    header = [_("Border"), _("Out area"), _("In area"), _("Holder"), _("Out party"), _("In party")]
    header += [_("Version"), _("Slot"), _("Start"), _("End"), _("Nomination (MW)")]
    rows = (
        [
            *(border.code, border.from_eic, border.to_eic, each.organisation.name),
            *(each.organisation.eic, each.organisation.eic, each.version, slot.number),
            *(slot.start.astimezone(zone), slot.end.astimezone(zone), megawatts),
        ]
        for each in nominations
        for slot, megawatts in zip(where.slots, each.quantities, strict=True)
    )
    return table_download(f"nominations-{border}-{where.day}", header, rows, kind=kind)
