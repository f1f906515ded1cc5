"""The reports that there are, and who gets which."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext_lazy as _

from interchange.remit import electricity, gas, table1
from interchange.remit.queries import Window
from participants.organisations.models import Membership
from portal.access import Permission
from portal.spreadsheets.writing import CSV_TYPE

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

CONTENT_TYPES = {"xml": "application/xml", "zip": "application/zip", "csv": CSV_TYPE}


class Report(NamedTuple):
    label: "StrOrPromise"
    extension: str
    write: Callable[[Membership, Window], bytes]
    permissions: tuple[Permission, ...] = (Permission.VIEW_BIDS, Permission.FOLLOW_SALES)


REPORTS = {
    "table1": Report(
        _("Order book: orders and trades (Table 1 XML)"),
        "xml",
        table1.write,
        (Permission.VIEW_BIDS,),
    ),
    "electricity": Report(
        _("Electricity capacity: bids, allocations and rights (ENTSO-E documents, ZIP)"),
        "zip",
        electricity.write_archive,
    ),
    "gas": Report(
        _("Gas capacity: primary and secondary transactions (Edig@s documents, ZIP)"),
        "zip",
        gas.write_archive,
    ),
    "gas-csv": Report(
        _("Gas capacity: primary and secondary transactions (CSV)"), "csv", gas.write_table
    ),
}


def offered_to(actor: Membership) -> dict[str, Report]:
    return {name: each for name, each in REPORTS.items() if any(map(actor.can, each.permissions))}
