from datetime import datetime
from zoneinfo import ZoneInfo

from auctions.calendar.operations import create_product, fill_calendar
from auctions.calendar.timetable import PRESETS
from auctions.default_bids.operations import create_default_bids, save_bids
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction
from auctions.lifecycle.offers.operations import alert_missing
from auctions.lifecycle.specification import slot_count
from auctions.rights import operations as rights
from portal import periods
from tests.world import entries


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Zurich"))


def product(world, preset="id1", *, border=None, **settings):
    settings = PRESETS[preset] | {"days_ahead": 1} | settings
    return create_product(actor=world.operator, border=border or world.border, **settings)


def auction(code):
    """By its code, without the padding: `CH-IT-I-ID1 270112`."""
    name, day = code.split()
    return Auction.objects.get(code=f"{name:-<19}{day}-01")


def run(world, until):
    """Only the duties at stake here, whenever they last ran."""
    world.clock.set(local(until))
    fill_calendar()
    alert_missing()
    transitions.advance()


def default_bids(world, actor, *bids, product="I-ID1", border=None, **validity):
    defaults = create_default_bids(
        actor=actor, border=border or world.border, product=product, **validity
    )
    save_bids(actor=actor, defaults=defaults, entries=entries(*bids))
    return defaults


def nominate(actor, border, day, by_slot):
    count = slot_count(*periods.day_bounds(day, border.market.zone), border.market.slot_minutes)
    quantities = [by_slot.get(slot, 0) for slot in range(1, count + 1)]
    return rights.nominate(actor=actor, border=border, day=day, quantities=quantities)
