"""Guarantees, invoices and dates for the tests of collateral and standing."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from participants.guarantees import operations
from participants.guarantees.checks import Check
from participants.guarantees.upkeep import watch_guarantees
from participants.standing.enforcement import enforce_due_measures, release_leavers
from participants.standing.flags import raise_flags
from participants.standing.incidents import watch_collateral
from portal.access import acting_as
from portal.documents.uploads import Upload
from portal.notices.models import Notice
from portal.web import work
from settlement.invoicing.operations import run_month

PDF = b"%PDF-1.7\n%%EOF"
TERMS = {
    "number": "BG-1",
    "amount": Decimal(1000),
    "valid_until": date(2027, 4, 30),
    "form": "swift",
    "bank_name": "Test Bank",
    "bank_address": "Bankweg 1, Bern",
    "bank_country": "CH",
    "bank_bic": "TESTCH22",
    "sp_rating": "BBB+",
    "not_affiliated": True,
}


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Zurich"))


def submit(actor, **changes):
    return operations.submit(actor=actor, **{"document": Upload("g.pdf", PDF), **TERMS, **changes})


def accept(world, guarantee):
    return operations.accept(actor=world.admin, guarantee=guarantee, confirmed=Check.values)


def accepted(world, actor, **changes):
    return accept(world, submit(actor, **changes))


def guaranteed(world, *, cash="0", **changes):
    """A member that pays no VAT, with a guarantee that already counts."""
    actor, now = world.bidder(collateral=cash, country="CH"), world.clock.now
    world.clock.set(now - timedelta(days=7))
    guarantee = accepted(world, actor, **changes)
    world.clock.set(now)
    return actor, guarantee


def invoiced(world, actor, price="10.00"):
    """An unpaid invoice of 25 times the price."""
    month = world.sale(actor, price=price).exposure.last_delivery_date
    [invoice] = run_month(actor=world.admin, month=month, early=True)
    return invoice


def run_duties(world, until=None):
    """The clock's duties, whenever they last ran."""
    world.clock.set(local(until) if until else world.clock.now)
    for duty in (enforce_due_measures, release_leavers, watch_guarantees, watch_collateral):
        duty()
    raise_flags()


def queue_of(actor):
    with acting_as(actor):
        return {item.kind: item.due_at for item in work.items(actor)}


def subjects(actor, containing):
    notices = Notice.objects.filter(organisation=actor.organisation, subject__contains=containing)
    return list(notices.order_by("pk").values_list("subject", flat=True))
