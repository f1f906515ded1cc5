import io
from decimal import Decimal

import openpyxl

from auctions.limits import ceilings
from auctions.limits.models import FinancialLimit
from auctions.mechanisms.gas_calendar.days import year_period
from portal.notices.models import Notice


def amounts():
    return sorted(FinancialLimit.objects.values_list("amount", "currency"))


def test_limits_come_by_workbook_and_by_list_and_one_bad_row_refuses_all(gas):
    one, two = (gas.world.member(name).organisation for name in ("Alpha", "Beta"))
    api = gas.world.api(gas.world.colleague(gas.exit, "operator_controller"))
    book = openpyxl.load_workbook(io.BytesIO(api.call("GET", "gas/limits/template/").content))
    book.active["D2"] = 1500.5
    book.save(filled := io.BytesIO())
    for _twice in range(2):
        assert api.upload("gas/limits/", file=filled.getvalue()).status_code == 200
    assert amounts() == [(Decimal("1500.50"), "EUR")]
    assert Notice.objects.filter(key__startswith="limit:").get().organisation == one

    good = f"EIC;Currency;Limit\n{one.eic.lower()};eur;€ 7,50\n"
    for bad, cause in (
        (f"{two.eic};EUR;-1", "Row 3: A limit is zero or more"),
        (f"{two.eic};EUR;1,250", "Row 3, column C"),
        (f"{one.eic};EUR;8", "two limits in one currency"),
        (f"{gas.entry.organisation.eic};EUR;8", "no network user has the EIC"),
    ):
        response = api.upload("gas/limits/", file=(good + bad).encode())
        assert (response.status_code, cause in response.json()["detail"]) == (400, True)
    thousands = good.replace("Limit", "Limit (kEUR)").encode()
    assert "another unit" in api.upload("gas/limits/", file=thousands).json()["detail"]
    item = {"organisation": two.eic, "amount": "9", "currency": "HUF"}
    wrong = {"limits": [item, item | {"organisation": "X"}]}
    assert api.call("POST", "gas/limits/", wrong).status_code == 400
    assert amounts() == [(Decimal("1500.50"), "EUR")]

    api.upload("gas/limits/", file=good.encode())
    api.write("POST", "gas/limits/", {"limits": [item]})
    assert amounts() == [(Decimal("7.50"), "EUR"), (9, "HUF")]


def test_a_new_multiplier_leaves_running_auctions_alone(gas):
    api, ids = gas.world.api(gas.exit), gas.point.operator_ids
    opened = gas.clock.now
    gas.clock.advance(minutes=1)
    path = "gas/limits/multipliers/"
    api.write("PATCH", path, {"multipliers": {"yearly": "0.0833", "daily": "0"}})
    assert ceilings.multipliers(ids, "yearly") == [Decimal("0.0833"), 1]
    assert ceilings.multipliers(ids, "daily") == [0, 1]
    assert ceilings.multipliers(ids, "yearly", at=opened) == [1, 1]
    for bad in ({"yearly": "-1"}, {"yearly": "0.00001"}, {"weekly": "1"}):
        assert api.call("PATCH", path, {"multipliers": bad}).status_code == 400


def test_the_narrowest_capacity_limit_counts_and_in_a_bundle_the_lesser(gas):
    user, other = gas.world.member("Shipper"), gas.world.member("Other")
    code, path = gas.draft(bundled=True).code, "gas/limits/capacity/"

    def limit_to(quantity, operator=gas.exit, **reach):
        body = {"point": "north", "quantity": quantity, **reach}
        return gas.world.api(operator).write("POST", path, body)

    def limit(actor, auction_code=code):
        ids, key = gas.point.operator_ids, gas.point.place_key
        return ceilings.capacity_limit(actor.organisation_id, ids, key, auction_code)

    assert limit(user) is None
    limit_to(10)
    limit_to(20, organisation=user.organisation.eic)
    assert (limit(user), limit(other)) == (20, 10)
    limit_to(30, auction=code)
    assert (limit(user), limit(other), limit(user, "ANOTHER")) == (30, 30, 20)
    lesser = limit_to(25, gas.entry)
    assert limit(user) == 25
    gas.world.api(gas.entry).write("DELETE", f"{path}{lesser['id']}/")
    assert limit(user) == 30
    assert [row["quantity"] for row in gas.world.api(other).read(path)["results"]] == [30, 10]

    for operator, reach in ((gas.world.operator, {}), (gas.exit, {"auction": "NONE"})):
        body = {"point": "NORTH", "quantity": 1, **reach}
        assert gas.world.api(operator).call("POST", path, body).status_code == 400


def test_an_unbundled_limit_holds_for_one_operator_and_gas_year(gas):
    body = {"point": "NORTH", "gas_year": 2028, "quantity": 40}
    gas.world.api(gas.exit).write("POST", "gas/limits/unbundled/", body)
    found = [
        ceilings.unbundled_limit(pk, gas.point.place_key, year_period(year).start)
        for pk in gas.point.operator_ids
        for year in (2027, 2028)
    ]
    assert found == [None, 40, None, None]


def test_the_menu_shows_gas_only_to_those_whom_it_concerns(gas):
    world = gas.world
    for actor, shown in ((gas.exit, True), (world.operator, False), (world.member("Power"), False)):
        page = world.browser(actor).get("/", follow=True).content
        assert (b"Gas limits" in page, b"Gas portfolio" in page) == (shown, False)
