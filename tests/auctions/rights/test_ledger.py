from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from auctions.rights import ledger
from auctions.rights.models import Holding, Nomination
from auctions.rights.timeline import Run
from portal import verification
from portal.errors import Conflict
from tests.auctions.rights.support import at, held, nominate, sell
from tests.tampering import tamper


def test_closing_grants_the_rights_with_one_row_for_equal_neighbouring_slots(world):
    winner, rival = world.bidder(), world.bidder("Rival")
    auction = world.auction([10] * 5)
    world.bid(winner, auction, (1, "4.00", 10), (2, "4.00", 10), (3, "5.00", 10), (5, "5.00", 10))
    world.bid(rival, auction, *((slot, "1.00", 1) for slot in (1, 2, 3, 5)))
    world.close(auction)
    rows = Holding.objects.order_by("pk").values_list("start", "end", "quantity", "price")
    assert list(rows) == [(at(0), at(2), 10, 4), (at(2), at(3), 10, 5), (at(4), at(5), 10, 5)]
    assert held(world, winner, 6) == [10, 10, 10, 0, 10, 0]
    assert held(world, rival, 2) == [0, 0]
    assert verification.differences() == []


def test_the_ledger_is_never_rewritten(world):
    sell(world, "4.00", {world.bidder(): 10})
    with pytest.raises(DatabaseError), transaction.atomic():
        Holding.objects.update(quantity=11)


def test_capacity_is_free_only_if_held_and_unpromised_at_every_instant(world):
    holder = world.bidder()
    sell(world, "4.00", {holder: 10}, slots=4)
    place = (holder.organisation_id, world.border.place_key)
    promised = [Run(at(2), at(3), 4)]
    ledger.require_free(*place, Run(at(0), at(4), 6), promised=promised)
    with pytest.raises(Conflict, match="00:30 CET only 6 of the 7"):
        ledger.require_free(*place, Run(at(0), at(4), 7), promised=promised)
    with pytest.raises(Conflict, match="01:00 CET only 0 of the 1"):
        ledger.require_free(*place, Run(at(0), at(5), 1))


@pytest.mark.parametrize(
    ("model", "change", "finding"),
    [
        (Holding, {"quantity": 11}, "does not match the results"),
        (Holding, {"price": Decimal("3.99")}, "does not match the results"),
        (Holding, {"source": "NOWHERE"}, "which has no result"),
        (Holding, {"quantity": -1}, "less than nothing"),
        (Nomination, {"quarters": [11] + [0] * 95}, "beyond its rights"),
    ],
)
def test_verify_finds_a_changed_holding_or_nomination(world, model, change, finding):
    holder = world.bidder()
    sell(world, "4.00", {holder: 10})
    nominate(world, holder, 10)
    tamper(model.objects.all(), **change)
    assert finding in " ".join(verification.differences())
