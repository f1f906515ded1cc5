"""Pages as those see them who are not, or no longer, ordinary members."""

import html
import re

import pytest

from participants.registration import decisions
from participants.support.models import Category
from participants.support.operations import raise_ticket
from tests.participants.guarantees.support import guaranteed
from tests.participants.standing.test_measures import suspend, terminate

LINK = re.compile(r'<a [^>]*href="(/[^"#?]*)"')
LEFT_OUT = ("/accounts/", "/api/", "/static/")


def dead_links(browser):
    """Follows every link from the home page on."""
    seen, waiting, dead = {"/"}, [("/", "")], []
    browser.raise_request_exception = False
    while waiting:
        path, source = waiting.pop()
        response = browser.get(path)
        if response.status_code >= 400:
            dead.append((response.status_code, path, source))
        elif response.get("Content-Type", "").startswith("text/html"):
            found = {html.unescape(link) for link in LINK.findall(response.text)} - seen
            seen |= found
            waiting += [(link, path) for link in found if not link.startswith(LEFT_OUT)]
    assert len(seen) > 10
    return dead


def company(world, standing):
    if standing == "draft":
        _application, actor = world.draft(standing)
    elif standing == "refused":
        application, actor = world.application(standing)
        decisions.refuse(actor=world.admin, application=application, ground="unlawful", reason="No")
    else:
        actor, _guarantee = guaranteed(world, cash="100", number=standing)
        suspend(world, actor)
        if standing == "terminated":
            terminate(world, actor, "fraud")
    raise_ticket(actor=actor, category=Category.values[0], subject="Help", body="Please")
    return actor


STANDINGS = ["draft", "refused", "suspended", "terminated"]


@pytest.mark.parametrize("standing", STANDINGS)
def test_no_link_leads_a_company_to_an_error(world, standing):
    browser = world.browser(company(world, standing))
    assert dead_links(browser) == []
    assert "will review your application" not in browser.get("/").text


def test_no_link_about_such_companies_leads_the_platform_to_an_error(world):
    for standing in STANDINGS:
        company(world, standing)
    assert dead_links(world.browser(world.admin)) == []
