"""Financial limits as a spreadsheet: a row for each network user and currency."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from auctions.limits import queries
from auctions.limits.operations import MAX_GRANTS, Grant
from portal.access import Actor
from portal.errors import Invalid
from portal.spreadsheets import Column, read_table
from portal.spreadsheets.grid import shown
from portal.web.downloads import table_download

# Headings are part of the format, and so not translated.
_HEADER = ["Network user", "EIC", "Currency", "Limit"]
_COLUMNS = [
    Column("eic", ("EIC code", "network user EIC")),
    Column("currency"),
    Column("limit", ("financial limit", "amount")),
]


def read_grants(content: bytes) -> list[Grant]:
    """A row with an empty limit changes nothing."""
    table = read_table(content, _COLUMNS)
    rows = [row for row in table.rows if table.cell(row, "limit") is not None]
    if not rows:
        raise Invalid.at("file", _("The column Limit is empty."), code="empty")
    if len(rows) > MAX_GRANTS:
        raise Invalid.at("file", _("Set at most %d limits at once.") % MAX_GRANTS, code="too_many")
    eics = [(table.text(row, "eic") or "").upper() for row in rows]
    users, grants = queries.with_users(eics), []
    for row, eic in zip(rows, eics, strict=True):
        currency = table.text(row, "currency")
        amount = table.decimal(row, "limit", units=[currency] if currency else [])
        if currency and table.headings["limit"][0].units - {currency.casefold()}:
            cause = _("the heading names another unit than the currency, %s.") % shown(currency)
            table.fault(row, "limit", cause, "wrong_unit")
        elif eic and eic not in users:
            table.fault(row, "eic", _("no network user has the EIC “%s”.") % shown(eic))
        elif eic and currency and amount is not None:
            grants.append(Grant(users[eic], amount, currency.upper(), row.number))
    table.refuse_faults()
    return grants


def template(actor: Actor) -> HttpResponse:
    """Every network user, with the limits that it has."""
    users, currency = queries.network_users(), queries.currency_of(actor.organisation)
    rows: list[list[object]] = []
    granted = set()
    for limit in queries.limits(actor).filter(organisation__in=users):
        granted.add(limit.organisation_id)
        rows.append([limit.organisation.name, limit.organisation.eic, limit.currency, limit.amount])
    rows += [[user.name, user.eic, currency, None] for user in users if user.pk not in granted]
    return table_download("financial-limits", _HEADER, rows)
