"""An offer's figures as a spreadsheet: a row for each slot."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from auctions.lifecycle.offers.capacity import FIGURES, Figures
from portal.errors import Invalid
from portal.spreadsheets import SLOT_COLUMNS, Column, read_table, resolve_slots
from portal.spreadsheets.times import local_time
from portal.web.downloads import table_download

# The first of each heads the template. They are part of the format, and so not translated.
_HEADINGS = {
    "offered": ("Offered", "offered capacity", "offer", "capacity", "ATC"),
    "ntc": ("NTC", "net transfer capacity"),
    "schedules": ("Schedules", "net schedules", "schedule", "exchange programs"),
    "security_limit": ("Security limit", "security assessment", "limit"),
}
_COLUMNS = [
    Column(names[0].lower(), names[1:], units=("MW",), required=False)
    for names in _HEADINGS.values()
]
_AUCTION = Column("auction", ("auction code",), required=False)


def read_figures(content: bytes, auction: Auction) -> dict[str, list[int]]:
    """The columns that the file fills. Each needs every slot, but a missing schedule is zero."""
    table = read_table(content, [*_COLUMNS, _AUCTION, *SLOT_COLUMNS])
    keys = {name: column.key for name, column in zip(_HEADINGS, _COLUMNS, strict=True)}
    rows = [r for r in table.rows if any(table.cell(r, key) is not None for key in keys.values())]
    if not rows:
        message = _("The file fills no column named Offered, NTC, Schedules or Security limit.")
        raise Invalid.at("file", message, code="missing_column")
    for row in rows:
        if str(table.cell(row, "auction") or auction.code).upper() != auction.code:
            table.fault(row, "auction", _("this file is for another auction."), "wrong_auction")
            table.refuse_faults()
    numbers = resolve_slots(table, rows, slots=auction.slots, zone=auction.zone, one_row_each=True)
    found: dict[str, dict[int, int]] = {}
    for row in rows:
        for name, key in keys.items():
            value = table.integer(row, key, required=False)
            if value is not None and row.number in numbers:
                found.setdefault(name, {})[numbers[row.number]] = value
    table.refuse_faults()
    for name, values in found.items():
        missing = next((slot for slot in auction.slots if slot.number not in values), None)
        if missing and name != "schedules":
            message = _("The column %(name)s has no figure for slot %(slot)d (%(time)s).")
            message %= {"name": _HEADINGS[name][0], "slot": missing.number, "time": missing.label}
            raise Invalid.at("file", message, code="missing_slot")
    return {
        name: [values.get(slot.number, 0) for slot in auction.slots]
        for name, values in found.items()
    }


def template(auction: Auction, figures: Figures) -> HttpResponse:
    columns = [getattr(figures, name) or [None] * len(auction.slots) for name in FIGURES]
    rows = [
        [auction.code, slot.number, local_time(slot.start, auction.zone), *values]
        for slot, *values in zip(auction.slots, *columns, strict=True)
    ]
    header = ["Auction", "Slot", "Start", *(f"{_HEADINGS[name][0]} (MW)" for name in FIGURES)]
    return table_download(f"{auction.code}-offer", header, rows)
