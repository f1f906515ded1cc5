import re

import pytest
from django.test import Client

from auctions.bidding.models import BidSet
from participants.access.models import ApiToken
from participants.organisations.operations import add_member
from tests.participants.access.support import is_in
from tests.world import entries


@pytest.fixture
def tabs(world):
    """A browser that now acts for Second, and the CSRF tokens of a page of each company."""
    first, second = world.bidder("First"), world.bidder("Second")
    add_member(organisation=second.organisation, user=first.user, roles=["bidder"])
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(first.user)

    def open_page():
        return re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', browser.get("/").text)[1]

    old = open_page()
    browser.post("/switch/", {"organisation": second.organisation_id, "csrfmiddlewaretoken": old})
    return browser, first, old, open_page()


def test_a_bid_from_the_other_organisations_tab_is_booked_to_nobody(world, tabs):
    browser, first, old, new = tabs
    url = f"/api/v1/auctions/{world.auction().code}/bids/"

    def bid(token):
        body = {"bids": entries((1, "1.00", 1))}
        return browser.put(url, body, "application/json", headers={"X-CSRFToken": token})

    refusal = bid(old).json()
    assert refusal["code"] == "organisation_changed"
    assert "opened for First, but you now act for Second" in refusal["detail"]
    assert bid("x" * 64).status_code == 403
    assert not BidSet.objects.exists()
    browser.post("/switch/", {"organisation": first.organisation_id, "csrfmiddlewaretoken": old})
    assert (bid(new).status_code, bid(old).status_code) == (409, 200)
    assert BidSet.objects.get().organisation == first.organisation


def test_a_form_from_the_other_tab_is_refused_but_signing_out_works(tabs):
    browser, _first, old, new = tabs
    form = {"name": "Robot", "days": 1, "roles": ["bidder"]}
    assert browser.post("/tokens/", {**form, "csrfmiddlewaretoken": old}).status_code == 409
    browser.post("/tokens/", {**form, "csrfmiddlewaretoken": new})
    assert ApiToken.objects.get().membership.organisation.name == "Second"
    browser.post("/accounts/logout/", {"csrfmiddlewaretoken": old})
    assert not is_in(browser)
