from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from portal import time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.rates.models import Rate
from portal.rates.reading import read_rates


class Imported(NamedTuple):
    rates: int
    first_date: date
    last_date: date


@transaction.atomic
def import_rates(*, actor: Actor, content: bytes) -> Imported:
    """A day's rate replaces an earlier one. Published auctions keep the rates that they used."""
    actor.require(Permission.MANAGE_MARKETS)
    rates = read_rates(content)
    days = [day for day, _currency in rates]
    if max(days) > time.now().date():
        raise Invalid.at("file", _("The file has rates for %s, in the future.") % max(days))
    Rate.objects.bulk_create(
        [Rate(date=day, currency=name, per_euro=rate) for (day, name), rate in rates.items()],
        batch_size=5000,
        update_conflicts=True,
        update_fields=["per_euro"],
        unique_fields=["currency", "date"],
    )
    audit.record(
        actor, "rates.imported", f"{min(days)} – {max(days)}", details={"rates": len(days)}
    )
    return Imported(len(days), min(days), max(days))
