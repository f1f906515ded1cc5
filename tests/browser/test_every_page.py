"""Every menu link as every role, on the demo's data: no error, no overflow, and axe agrees.

Overflow and axe are checked on a sample of the pages, unless the run is thorough.
TIELINE_WALK=deep also follows the links on those pages, one for each route and role, and runs axe
in both colour schemes. With TIELINE_SCREENSHOTS it keeps a picture of each page.
"""

import os
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.test import Client
from django.urls import Resolver404, resolve
from django_scopes import scopes_disabled

from participants.organisations.models import Membership
from participants.organisations.operations import add_member, create_verified_user
from participants.organisations.roles import ROLES
from tests.chromium import Visitor
from tests.thorough import is_sampled

pytestmark = [
    pytest.mark.browser,
    pytest.mark.main_path,
    pytest.mark.long,
    pytest.mark.django_db(transaction=True),
]

IS_DEEP = os.environ.get("TIELINE_WALK") == "deep"
NOT_OURS = {"api-docs"}  # Swagger UI
LINKS = "links => links.map(link => link.getAttribute('href'))"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def people(accounts):
    """The public, four of the demo's accounts, and a user for each role that they leave out."""
    firsts = {account.role: account.email for account in reversed(accounts)}
    found = {"public": None}
    for role in (
        firsts if IS_DEEP else ("bidder", "operator_admin", "gas_operator_admin", "platform_admin")
    ):
        if not (member := Membership.objects.filter(user__email=firsts[role]).first()):
            continue
        found[role] = member.user
        for other in (
            ROLES[member.organisation.kind][1:] if role in ("bidder", "operator_admin") else ()
        ):
            user = create_verified_user(email=f"only-{other}@tests.example", password_hash="!")
            add_member(organisation=member.organisation, user=user, roles=[other])
            found[f"only_{other}"] = user
    return found


class Walk:
    def __init__(self):
        self.axe, self.faults, self.inspected = Axe(), [], set()

    def run(self, visitor, who):
        page = visitor.page
        page.goto("/")
        waiting = page.locator("#menu a").evaluate_all(LINKS)
        assert len(waiting) > 10
        routes = {resolve(url).url_name for url in waiting}
        for url in waiting:
            route = resolve(urlsplit(url).path).url_name
            answer = page.goto(url)
            if not answer.ok or visitor.errors:
                self.faults.append(f"{url} as {who}: {answer.status} {visitor.errors}")
                visitor.errors.clear()
            if IS_DEEP:
                waiting += self.further(page, routes)
            if route not in self.inspected | NOT_OURS and (IS_DEEP or is_sampled(route)):
                self.inspected.add(route)
                self.faults += [f"{url} as {who}: {each}" for each in self.inspect(visitor, route)]

    def further(self, page, routes):
        for url in page.locator("main a[href^='/']").evaluate_all(LINKS):
            try:
                route = resolve(urlsplit(url).path).url_name
            except Resolver404:
                self.faults.append(f"{page.url} links to {url}")
                continue
            if route not in routes | self.inspected:
                routes.add(route)
                if "html" in page.request.get(url).headers["content-type"]:
                    yield url

    def inspect(self, visitor, route):
        page, schemes = visitor.page, ["light", "dark"]
        for width in (375, 1920, 1360):
            page.set_viewport_size({"width": width, "height": 860})
            if page.evaluate(OVERFLOW) > 0:
                yield f"scrolls sideways at {width} px"
        visitor.look(f"walk-{route}")
        for scheme in schemes if IS_DEEP else [schemes[len(self.inspected) % 2]]:
            page.emulate_media(color_scheme=scheme)
            for found in self.axe.run(page).response["violations"]:
                if found["impact"] in ("serious", "critical"):
                    yield f"{found['id']} in {scheme}: {found['nodes'][0]['html']:.150}"
        page.emulate_media(color_scheme="light")


def test_every_menu_link_opens_for_every_role(
    demo_accounts, chromium, live_server, clock, settings
):
    settings.TIELINE_URL = live_server.url
    clock.run()
    with scopes_disabled():
        users = people(demo_accounts)
        roles = {
            role
            for m in Membership.objects.filter(user__in=filter(None, users.values()))
            for role in m.roles
        }
    assert roles == {role for each in ROLES.values() for role in each}
    walk = Walk()
    for who, user in users.items():
        visitor = Visitor(chromium, live_server.url)
        if user:
            (client := Client()).force_login(user)
            cookie = {"name": "sessionid", "value": client.cookies["sessionid"].value}
            visitor.context.add_cookies([cookie | {"url": live_server.url}])
        walk.run(visitor, who)
        visitor.context.close()
    spoilt = Visitor(chromium, live_server.url)  # the control
    spoilt.page.set_content("<img src='data:,' width='400'>")
    assert {"scrolls", "image-alt"} <= {f.split()[0] for f in walk.inspect(spoilt, "control")}
    assert not walk.faults, "\n".join(walk.faults)
