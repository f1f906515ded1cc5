import pytest
from django.core import mail
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.access.users import remove_user
from portal.jobs import queue
from portal.notices import operations as notices
from settlement.invoicing.operations import run_month
from tests.gas_bids import Market


def found(api, text):
    answer = api.get("/api/v1/search/", {"q": text}).json()
    return {(hit["kind"], hit["name"]): hit["url"] for hit in answer["results"]}


def menu(world, actor=None):
    sections = world.browser(actor).get("/").context["menu"]()
    return {str(link.label) for _section, links in sections for link in links}


def test_search_finds_codes_and_numbers_and_each_hit_opens(world):
    trader, gas = world.bidder("Alder <b>Power</b>"), Market(world)
    shipper, rival = gas.trader(), gas.trader("Rival")
    sold = world.sale(trader)
    [invoice] = run_month(actor=world.admin, month=world.clock.now.date(), early=True)
    gas.bid(shipper, auction := gas.auction(), (10, "1"))
    gas.step(auction)
    number = world.api(shipper).read("gas/contracts/")["results"][0]["number"]
    for actor, text, hit in (
        (None, f" {sold.code.lower()} ", ("auction", sold.code)),
        (None, trader.organisation.eic, ("participant", "Alder <b>Power</b>")),
        (world.admin, "alder", ("participant", "Alder <b>Power</b>")),
        (None, "10YCH-SWISS", ("border", "CH-IT")),
        (None, gas.point.eic, ("point", str(gas.point))),
        (trader, invoice.number[-6:], ("invoice", invoice.number)),
        (shipper, number, ("contract", number)),
    ):
        url, browser = found(world.api(actor), text)[hit], world.browser(actor)
        assert browser.get(url).status_code == 200
        page = browser.get("/search/", {"q": text}).text
        assert f'href="{url}"' in page
        assert "<b>Power" not in page
    for actor in (None, rival, world.colleague(trader, "bilateral")):
        kinds = {
            kind for text in (invoice.number, number) for kind, _ in found(world.api(actor), text)
        }
        assert not kinds & {"invoice", "contract"}


@pytest.mark.parametrize("text", ["x", "x" * 101, "a\x00b"])
def test_search_refuses_what_cannot_be_a_code(world, text):
    assert world.api().get("/api/v1/search/", {"q": text}).json()["errors"][0]["field"] == "q"
    assert "from 2 to 100 characters" in world.browser().get("/search/", {"q": text}).text


def test_a_whole_code_is_found_among_many_longer_ones(world):
    first = world.auction()
    for number in range(12):
        type(first).objects.filter(pk=world.auction().pk).update(code=f"{first.code}{number}")
    hits = list(found(world.api(), first.code))
    assert (hits[0], len(hits)) == (("auction", first.code), 10)


def test_menus_show_only_the_markets_that_concern_somebody(world):
    assert "Gas results" not in menu(world)
    gas = Market(world)
    shipper, trader = (world.member("Firm", market=m) for m in (gas.market, world.market))
    entries = {"My bids", "Results", "Gas bids", "Gas results"}
    assert menu(world, shipper) & entries == {"Gas bids", "Gas results"}
    assert menu(world, trader) & entries == {"My bids", "Results"}
    assert menu(world, world.bidder()) >= entries
    assert menu(world) & entries == {"Results", "Gas results"}
    assert "New auction" in menu(world, world.operator) - menu(world, gas.exit)


def test_mail_preferences_add_copies_and_silence_operational_mail_only(world):
    trader = world.bidder()
    colleague, contact = world.colleague(trader, "bidder"), trader.organisation.email

    def recipients(topic):
        queue.drain(only="portal.notices")
        mail.outbox.clear()
        key = f"{topic}-{world.number()}"
        notices.send(trader.organisation, key=key, subject="S", body="B", topic=topic)
        queue.drain(only="portal.notices")
        return [message.to for message in mail.outbox]

    silence = {"contact_gets_operational": False}
    assert world.api(colleague).call("PATCH", "notices/mail/", silence).status_code == 403
    world.browser(colleague).post("/notices/mail/", {"copies": ["operational"]})
    assert recipients("operational") == [[contact], [colleague.user.email]]
    assert world.api(trader).write("PATCH", "notices/mail/", silence) == {"copies": [], **silence}
    assert recipients("operational") == [[colleague.user.email]]
    assert recipients("financial") == [[contact]]
    remove_user(actor=trader, member=colleague)
    assert recipients("operational") == []
    listed = world.api(trader).read("notices/?topic=operational&status=new")["results"]
    assert len(listed) == 3


def test_help_names_the_helpdesk_the_algorithm_and_the_holidays(world):
    page = world.browser().get("/help/").text
    for text in (world.admin.organisation.email, "the price is zero", "23 Jun 2027", "audit log"):
        assert text in page
    [calendar] = world.api().read("help/")["calendars"]
    assert "2027-06-23" in calendar["holidays"]
    assert "2027-12-25" not in calendar["holidays"]  # a Saturday


def test_a_page_s_queries_are_pinned_and_do_not_grow_with_the_history(world):
    trader, gas = world.bidder(), Market(world)
    visitors = {
        "public": world.browser(),
        "trader": world.browser(trader),
        "operator": world.browser(world.operator),
        "admin": world.browser(world.admin),
    }

    def counts():
        world.sale(trader)
        world.auction()
        gas.step(gas.auction())
        counted = {}
        for name, address in PINNED:
            visitors[name].get(address)
            with CaptureQueriesContext(connection) as queries:
                assert visitors[name].get(address).status_code == 200
            counted[name, address] = len(queries)
        return counted

    assert counts() == PINNED
    for _ in range(3):
        world.sale(trader)
    assert counts() == PINNED


PINNED = {
    ("public", "/"): 9,
    ("public", "/auctions/"): 8,
    ("public", "/results/"): 6,
    ("public", "/gas/results/"): 7,
    ("public", "/api/v1/auctions/"): 1,
    ("trader", "/"): 47,
    ("trader", "/bids/"): 18,
    ("trader", "/my-results/"): 18,
    ("trader", "/api/v1/credit/"): 4,
    ("operator", "/"): 39,
    ("admin", "/"): 55,
}
