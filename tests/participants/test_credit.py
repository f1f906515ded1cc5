import pytest


def deposit(world, actor, **changes):
    body = {"amount": "100.50", "value_date": "2027-01-11", "reference": "Line 1", **changes}
    return world.api(world.admin).call("POST", f"members/{actor.organisation.eic}/deposits/", body)


def test_a_deposit_is_collateral_and_stands_in_the_ledger(world):
    trader, _other = world.bidder(collateral="0"), world.bidder()
    assert deposit(world, trader).status_code == 201
    credit = world.api(trader).read("credit/")
    assert [credit[n] for n in ("collateral", "outstanding", "limit")] == [
        "100.50",
        "0.00",
        "100.50",
    ]
    [entry] = world.api(trader).read("ledger/?account=deposit")["results"]
    assert (entry["debit"], entry["credit"], entry["amount"]) == ("bank", "deposit", "100.50")


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("amount", "0"),
        ("amount", "-1"),
        ("amount", "1.005"),
        ("value_date", "2027-01-12"),
        ("reference", "line  1"),
    ],
)
def test_a_faulty_or_repeated_deposit_books_nothing(world, field, value):
    trader = world.bidder(collateral="0")
    deposit(world, trader)
    response = deposit(world, trader, **{"reference": "Line 2", field: value})
    assert response.json()["errors"][0]["field"] == field
    assert str(world.position(trader).collateral) == "100.50"


def test_the_form_refuses_an_amount_that_could_mean_two_things(world):
    trader = world.bidder(collateral="0")
    form = {"amount": "1,250", "value_date": "2027-01-11", "reference": "Line 1"}
    page = world.browser(world.admin).post(f"/collateral/{trader.organisation.eic}/deposit/", form)
    assert "amount" in page.context["form"].errors
    assert 'value="Line 1"' in page.text
