from datetime import date
from decimal import Decimal

import pytest
from django.urls import NoReverseMatch, get_resolver, reverse

from auctions.network import places
from auctions.points.models import Point
from participants.organisations.eligibility import require_eligible
from portal import verification
from portal.errors import Forbidden, Invalid
from portal.jobs.queue import drain
from portal.rates.reading import read_rates


def imported(gas, content):
    return (
        gas.world.api(gas.world.admin).upload("points/import/", market="gas", file=content).json()
    )


def test_a_gas_point_needs_each_operators_validation(gas):
    assert places.by_key(gas.point.place_key) == gas.point
    with pytest.raises(Forbidden):
        require_eligible(gas.world.member("Unknown").organisation, gas.market, gas.point)
    require_eligible(gas.shipper().organisation, gas.market, gas.point)


def test_entsogs_points_import_with_a_report_and_only_once(gas, reference):
    content = (reference / "real/entsog-connection-points.csv").read_bytes()
    report = imported(gas, content)
    assert report["created"] + len(report["skipped"]) == 768
    assert sum(row["reason"] == "It has no EIC." for row in report["skipped"]) == 257
    assert Point.objects.get(code="DIS-00024").kind == "distribution"
    assert imported(gas, content) == {**report, "created": 0, "known": report["created"]}


def test_an_imported_point_gets_its_direction_before_its_operators(gas):
    report = imported(gas, b"Code,Name,EIC\nA,Good,21Z000000000003C\nB,Bad,21Z000000000003D\n")
    assert [(row["row"], "check character" in row["reason"]) for row in report["skipped"]] == [
        (3, True)
    ]
    api, sides = gas.world.api(gas.world.admin), {"exit_operator": gas.exit.organisation.eic}
    assert api.call("PATCH", "points/A/", sides).status_code == 400
    changed = api.write("PATCH", "points/A/", sides | {"from_area": "AT", "to_area": "HU"})
    assert [side["side"] for side in changed["sides"]] == ["exit"]


def test_an_operator_cannot_leave_while_auctions_are_under_way(gas):
    gas.draft(bundled=True)
    answer = gas.world.api(gas.world.admin).call("PATCH", "points/NORTH/", {"entry_operator": None})
    assert answer.status_code == 409


def test_favourites_are_a_companys_own(gas):
    api, other = gas.world.api(gas.shipper()), gas.world.api(gas.shipper("Other"))
    api.write("PUT", "points/NORTH/favourite/", {"alerts": "all"})
    assert api.read("points/favourites/")["results"] == [{"point": "NORTH", "alerts": "all"}]
    assert len(api.read("points/?show=favourites")["results"]) == 1
    assert other.read("points/?show=favourites")["results"] == []


@pytest.mark.parametrize(
    ("name", "day", "rate"),
    [
        ("eurofxref-daily.xml", date(2026, 5, 28), "1.1617"),
        ("eurofxref-hist-90d.xml", date(2018, 6, 11), "1.179"),
        ("eurofxref-hist.csv", date(2026, 4, 10), "1.1711"),
        ("eurofxref.csv", date(2026, 4, 13), "1.1684"),
    ],
)
def test_each_of_the_ecbs_files_is_read(reference, name, day, rate):
    assert read_rates((reference / "formats/ecb" / name).read_bytes())[day, "USD"] == Decimal(rate)


@pytest.mark.parametrize(
    "content", [b"<a>", b"<a/>", b"Date,HUF\n2027-01-04,0\n", b"Date,HUF\nx,1\n"]
)
def test_a_file_without_sound_rates_is_refused(content):
    with pytest.raises(Invalid):
        read_rates(content)


def test_a_bundle_in_two_currencies_takes_no_offer_until_rates_are_imported(gas):
    gas.world.api(gas.entry).write("PATCH", "points/NORTH/side/", {"currency": "HUF"})
    auction = gas.draft(bundled=True)
    with pytest.raises(Invalid, match="no exchange rate for HUF"):
        gas.offer(gas.exit, auction)
    gas.world.api(gas.world.admin).upload("exchange-rates/", file=b"Date,HUF\n2027-01-08,390.5\n")
    for operator in gas.operators:
        gas.offer(operator, auction)
    assert gas.step(auction).gas.rates_date == date(2027, 1, 8)


def test_no_page_route_or_check_trips_over_a_gas_auction(gas):
    shipper = gas.validate(gas.world.bidder())
    auctions = [gas.step(gas.auction()), gas.auction("combined_clock", bundled=True), gas.draft()]
    drain()
    urls = set()
    for name in filter(lambda key: isinstance(key, str), get_resolver().reverse_dict):
        for arguments in ({}, *({"code": auction.code} for auction in auctions)):
            try:
                url = reverse(name, kwargs=arguments)
            except NoReverseMatch:
                continue
            if "auctions/" in url or url in ("/", "/prices/", "/results/", "/credit/", "/rights/"):
                urls.add(url)
    for actor in (shipper, gas.exit):
        browser = gas.world.browser(actor)
        assert [url for url in sorted(urls) if browser.get(url).status_code >= 500] == []
    assert (
        gas.world.api(gas.exit).call("PUT", f"auctions/{auctions[2].code}/offer/", {}).status_code
        == 404
    )
    assert verification.differences() == []
