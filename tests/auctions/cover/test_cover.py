from datetime import date

from tests.participants.guarantees.support import accepted, guaranteed, local, submit


def test_each_coming_auction_names_the_guarantees_that_will_not_count(world):
    trader, _guarantee = guaranteed(world, cash="50", valid_until=date(2027, 3, 2))
    january = world.auction()
    february = world.auction(start=local("2027-02-01 00:00"), closes_in=7 * 24 * 60)
    api = world.api(trader)
    [gap] = api.read("credit/cover/")["results"]
    assert (gap["auction"], gap["needed_until"], gap["limit"]) == (
        february.code,
        "2027-03-30",
        "50.00",
    )
    browser, warning = world.browser(trader), "Not all of your collateral counts"
    assert warning in browser.get(february.get_absolute_url()).text
    assert warning not in browser.get(january.get_absolute_url()).text
    assert february.code in browser.get("/credit/").text

    accepted(world, trader, number="BG-2")
    submit(trader, number="BG-3")
    gaps = api.read("credit/cover/")["results"]
    assert [[(lack["number"], lack["cause"]) for lack in gap["lacks"]] for gap in gaps] == [
        [("BG-2", "too_late"), ("BG-3", "not_accepted")],
        [("BG-1", "too_short"), ("BG-3", "not_accepted")],
    ]


def test_the_limit_for_an_auction_hides_sealed_holds_from_the_platform(world):
    trader, _guarantee = guaranteed(world, cash="500", valid_until=date(2027, 3, 2))
    world.auction(start=local("2027-02-01 00:00"))
    world.bid(trader, world.auction(), (1, "8.00", 50))
    own = world.api(trader).read("credit/cover/")
    seen = world.api(world.admin).read(f"members/{trader.organisation.eic}/credit/cover/")
    assert [answer["results"][0]["limit"] for answer in (own, seen)] == ["400.00", "500.00"]
