"""Every route, for every role and for other tenants.

Other tenants ask every route, and the rest a sample unless the run is thorough.
TIELINE_ROUTES=bidding,results has everybody ask the routes of those tables, and no others.
"""

from contextlib import contextmanager, nullcontext

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, resolve, reverse

from tests import routes
from tests.routes.listing import ASKED, ROUTES
from tests.thorough import is_sampled

METHODS = ("get", "post", "put", "patch", "delete")


def served(patterns):
    """(name, method) for all that the portal serves, but django-allauth's own pages."""
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            if str(pattern.pattern) != "accounts/":
                yield from served(pattern.url_patterns)
            continue
        view = getattr(pattern.callback, "view_class", None)
        for method in METHODS if view else ["get"]:
            if not view or (hasattr(view, method) and method in view.http_method_names):
                yield pattern.name, method.upper()


def test_the_tables_know_every_route_and_no_other():
    listed = [(route.name, method) for route in ROUTES for method in route.methods.split()]
    assert len(listed) == len(set(listed)), "two routes have one name"
    assert sorted(listed) == sorted(served(get_resolver().url_patterns))


def outcome(response, route):
    to_sign_in = response.status_code == 302 and response.url.startswith(reverse("account_login"))
    if to_sign_in or response.status_code in (401, 403):
        return "refused"
    if response.status_code == 404:
        return "hidden"
    fine = (200, 201, 202, 204, 302, 409, route.fault_status)
    return "through" if response.status_code in fine else "broken"


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def address(scene, route):
    url = reverse(route.name, args=route.args(scene))
    assert resolve(url).url_name == route.name, "another route is in its way"
    return url


def faults_of(scene, route, url, method, persona, client):
    expected = "through" if persona in route.who else "refused"
    if persona in route.who and persona in route.hidden_from:
        expected = "hidden"
    with undone() if expected == "through" and method != "GET" else nullcontext():
        body = "{}" if url.startswith("/api/") and method != "GET" else ""
        response = client.generic(method, url, body, "application/json")
    place = f"{method} {route.name} as {persona}"
    if outcome(response, route) != expected:
        yield f"{place}: expected {expected}, got {response.status_code}"
    if b"<b>Trading" in response.content and "html" in response["Content-Type"]:
        yield f"{place}: a company's name is not escaped"
    if persona not in routes.NETWORK_USERS - {routes.RIVAL}:
        leaks = [secret for secret in scene.secrets if secret.encode() in response.content]
        yield from (f"{place}: shows the sealed {secret}" for secret in leaks)


@pytest.mark.long
@pytest.mark.parametrize("channel", ["api", "browser"])
def test_each_route_admits_its_roles_and_hides_other_tenants(scene, channel, monkeypatch):
    # Thousands of pages would each build the same menu, which has a test of its own.
    monkeypatch.setattr("portal.web.menu.build", lambda request: [])
    connect = getattr(scene.world, channel)
    clients = {persona: connect(actor) for persona, actor in scene.actors.items()}
    clients[routes.ANONYMOUS] = connect()
    clients[routes.NEWCOMER] = connect(user=scene.world.user())
    assert set(clients) == routes.EVERYBODY
    for client in clients.values():
        client.get("/help/")  # settles its session, which each rollback would undo
    is_narrowed = len(ASKED) < len(ROUTES)
    faults = [
        fault
        for route in ASKED
        if route.name.startswith("api-") == (channel == "api")
        for url in [address(scene, route)]
        for method in route.methods.split()
        for persona, client in clients.items()
        if is_narrowed or persona in routes.OUTSIDERS or is_sampled(route.name, persona)
        for fault in faults_of(scene, route, url, method, persona, client)
    ]
    assert not faults, "\n".join(faults)
