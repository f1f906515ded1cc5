from auctions.lifecycle.operations import cancel
from tests.auctions.rights.support import at, sell


def test_a_borders_price_history_has_each_sold_slot_as_chart_download_and_api(world):
    holder = world.bidder()
    sell(world, "4.00", {holder: 10}, slots=2)
    sell(world, "7.00", {holder: 10}, start=at(96))
    sell(world, "9.00", {holder: 10}, border=world.reverse_border)
    cancel(actor=world.admin, auction=sell(world, "8.00", {holder: 10}), reason="Wrong offer")

    api = world.api()
    page = api.read("prices/?border=CH-IT&limit=2")
    rows = page["results"] + api.get(page["next"]).json()["results"]
    assert [(row["start"], row["price"]) for row in rows] == [
        ("2027-01-13T00:00:00+01:00", "7.00"),
        ("2027-01-12T00:15:00+01:00", "4.00"),
        ("2027-01-12T00:00:00+01:00", "4.00"),
    ]
    shown = world.browser().get("/prices/?border=CH-IT").text
    assert "mean 7.00, from 7.00 to 7.00 EUR/MWh" in shown
    assert "00:00: 5.00 EUR/MWh" in shown
    assert "IT-CH: mean" not in shown
    export = world.browser().get("/prices/?border=CH-IT&since=2027-01-13&export=csv").text
    [_header, line] = export.splitlines()
    assert line.endswith(",10,11,10,7.00,EUR/MWh")


def test_paging_ends_even_if_over_a_thousand_slots_share_their_auctions_start(world):
    world.close(world.auction([10] * 1250))
    api, address, starts = world.api(), "/api/v1/prices/?limit=300", []
    while address and len(starts) <= 1250:
        page = api.get(address).json()
        address = page["next"]
        starts += [row["start"] for row in page["results"]]
    assert len(starts) == len(set(starts)) == 1250
