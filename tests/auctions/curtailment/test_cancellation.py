import random
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.lifecycle.operations import cancel
from auctions.rights.models import RightsDocument
from participants.ledger.models import Account
from participants.ledger.queries import balances
from portal import verification
from portal.errors import Conflict
from portal.jobs import queue
from tests.auctions.rights.support import at, cut_to, held, nominate, nominated, sell


def void(world, auction):
    cancel(actor=world.admin, auction=auction, reason="The offer was wrong.")


def owed(actor):
    return balances([actor.organisation_id], "EUR")[actor.organisation_id][Account.UNBILLED]


def test_cancelling_voids_the_rights_and_lowers_the_nomination(world):
    holder = world.bidder()
    sell(world, "4.00", {holder: 30})
    wrong = sell(world, "10.00", {holder: 15})
    nominate(world, holder, 40)
    void(world, wrong)
    assert (held(world, holder), nominated(world, holder)) == ([30], [30])
    queue.drain()
    assert RightsDocument.objects.get(kind="cancellation").steps == [[1, 30, -15]]
    assert verification.differences() == []


def test_void_rights_are_neither_curtailed_nor_reimbursed(world):
    a, b = world.bidder("A"), world.bidder("B")
    cheap = sell(world, "4.00", {a: 30, b: 55})
    dear = sell(world, "10.00", {a: 15})
    curtailment = cut_to(world, 50)
    void(world, dear)
    # As though A had held its 30 MW alone: it keeps half, and pays for that half.
    assert (held(world, a), owed(a)) == ([15], Decimal("15.00"))
    assert (held(world, b), owed(b)) == ([27], Decimal("27.00"))
    assert "−19.50" in world.browser(a).get(curtailment.get_absolute_url()).text
    assert "19.50" not in world.browser(b).get(curtailment.get_absolute_url()).text
    void(world, cheap)
    assert [(held(world, each), owed(each)) for each in (a, b)] == [([0], 0)] * 2
    assert verification.differences() == []


@pytest.mark.parametrize("seed", range(3))
def test_any_mix_of_sales_curtailments_and_cancellations_adds_up(world, seed):
    dice, holders, sales = random.Random(seed), [world.bidder("A"), world.bidder("B")], []

    def curtail_some():
        first, slots = dice.randrange(3), dice.randint(1, 3)
        with suppress(Conflict):  # nothing to curtail
            remaining = [dice.randrange(40) for _ in range(slots)]
            cut_to(world, remaining, first=first, slots=slots)

    for _ in range(4):
        shares = {holder: dice.randint(1, 30) for holder in holders}
        price = f"{dice.randint(1, 999) / 100:.2f}"
        sales.append(sell(world, price, shares, slots=3, start=at(dice.randrange(2))))
        curtail_some()
    for holder in holders:
        nominate(world, holder, *(dice.randint(0, mw) for mw in held(world, holder, 4)))
    world.clock.set(at(1) - timedelta(minutes=60))
    dice.shuffle(sales)
    for sale in sales:
        curtail_some()
        before = [held(world, holder, 4) for holder in holders]
        void(world, sale)
        for holder, had in zip(holders, before, strict=True):
            assert all(0 <= a <= b for a, b in zip(held(world, holder, 4), had, strict=True))
        assert verification.differences() == []
    assert [(held(world, each, 4), owed(each)) for each in holders] == [([0] * 4, 0)] * 2
