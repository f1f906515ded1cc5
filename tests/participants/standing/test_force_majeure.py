from datetime import date
from decimal import Decimal

from participants.ledger import operations as ledger
from participants.ledger.models import Account
from participants.standing import flags, incidents
from participants.standing.models import CollateralIncident, ForceMajeure, PaymentIncident
from portal.audit.models import AuditEntry
from tests.participants.guarantees.support import subjects
from tests.participants.standing.test_measures import flagged, status, suspend
from tests.settlement.money.support import bill, go, payer, told

EVENTS = "standing/force-majeure/"


def flood(world, **changes):
    today = world.clock.now.date()
    return {"nature": "A flood", "start_date": today, "expected_end_date": "2027-06-01"} | changes


def recognised(world, trader):
    event = world.api(trader).write("POST", EVENTS, flood(world))
    path = f"{EVENTS}{event['id']}/"
    world.api(world.admin).write("POST", f"{path}recognise/")
    return lambda: world.api(world.admin).write("POST", f"{path}end/", {"reason": "Dry again"})


def test_a_member_notifies_reports_and_ends_on_the_pages(world):
    trader = world.bidder()
    member, admin = world.browser(trader), world.browser(world.admin)
    new = f"/{EVENTS}new/"
    assert "last two years" in member.post(new, flood(world, start_date="2030-01-01")).text
    assert "from today" in member.post(new, flood(world, expected_end_date="2020-01-01")).text
    url = member.post(new, flood(world)).url
    assert "already been given" in member.post(new, flood(world)).text
    assert "Force majeure to decide" in admin.get("/").text
    admin.post(f"{url}recognise/")
    member.post(f"{url}report/", {"text": "Pumps run", "expected_end_date": "2027-07-01"})
    assert all(words in admin.get(url).text for words in ("Pumps run", "1 Jul 2027"))
    member.post(f"{url}end/", {"reason": "Dry again"})
    assert "has ended" in member.post(f"{url}end/", {"reason": "Twice"}).text
    event = ForceMajeure.objects.get()
    assert f"Force majeure {event} is recognised" in subjects(trader, "majeure")
    assert f"Trader: Force majeure {event} has ended" in subjects(world.admin, "majeure")
    logged = AuditEntry.objects.filter(subject=str(event)).order_by("pk")
    actions = [each.action.removeprefix("force_majeure.") for each in logged]
    assert actions == ["notified", "recognised", "reported", "ended"]


def test_the_platform_alone_reports_on_and_ends_its_own(world):
    trader, admin = world.bidder(), world.api(world.admin)
    event = admin.write("POST", f"members/{trader.organisation.eic}/force-majeure/", flood(world))
    report = {"text": "Pumps run", "expected_end_date": "2027-07-01"}
    for step, body in (("report", report), ("end", {"reason": "Dry again"})):
        path = f"{EVENTS}{event['id']}/{step}/"
        assert world.api(trader).call("POST", path, body).json()["code"] == "other_party"
        answer = admin.write("POST", path, body)
    assert (answer["status"], answer["reports"][0]["text"]) == ("ended", "Pumps run")


def test_recognition_holds_the_clock_for_that_member_until_the_end(world):
    trader, other = payer(world, "A"), payer(world, "B")
    bill(world, (trader, 100), (other, 100))
    world.api(other).write("POST", EVENTS, flood(world))
    end = recognised(world, trader)
    for each in (trader, other):
        suspend(world, each, "minor", remedy_date=date(2027, 1, 27))
    go(world, 1, 25)
    go(world, 1, 29, 17)
    assert (status(trader), status(other)) == ("approved", "suspended")
    assert "is overdue" not in told(trader)
    assert PaymentIncident.objects.get().organisation == other.organisation
    end()
    go(world, 2, 1)
    assert status(trader) == "suspended"
    assert "Unless it arrives by 4 Feb 2027" in told(trader)
    end = recognised(world, trader)
    go(world, 2, 8)
    assert PaymentIncident.objects.count() == 1
    end()
    go(world, 2, 9)
    assert PaymentIncident.objects.count() == 2


def test_collateral_incidents_and_flags_wait_too(world):
    trader = world.member("Trader")
    end = recognised(world, trader)
    ledger.post(
        ledger.entry(
            trader.organisation_id,
            Decimal(100),
            "EUR",
            debit=Account.UNBILLED,
            credit=Account.INTEREST,
            key="interest:test",
            value_date=world.clock.now.date(),
            description="Unsecured",
            reference="INV-0",
        )
    )
    world.clock.advance(days=500)

    def raised():
        incidents.watch_collateral()
        flags.raise_flags()
        return CollateralIncident.objects.count(), flagged(trader)

    assert raised() == (0, [])
    end()
    assert raised() == (1, ["idle"])
