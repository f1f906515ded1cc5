"""The forms that the browser test does not pass through."""

from django.urls import reverse

from participants.collateral.models import Modification
from participants.standing.models import Call, Measure, PaymentIncident
from tests.participants.guarantees.support import guaranteed
from tests.participants.standing.support import out_of_grace


def send(browser, route, *args, **form):
    page = browser.post(reverse(route, args=args), form, follow=True)
    assert page.redirect_chain, page.context["form"].errors
    return page.text


def test_the_platform_takes_an_unpaid_invoice_from_incident_to_termination(world):
    trader, guarantee = guaranteed(world)
    admin, eic = world.browser(world.admin), trader.organisation.eic
    send(admin, "payment-incident-new", eic, reference=out_of_grace(world, trader).number)
    incident = PaymentIncident.objects.get()
    assert "Record payment" in send(
        admin, "call-new", incident.pk, amount="99,50", guarantee=guarantee.pk
    )
    page = send(admin, "call-paid", Call.objects.get().pk, value_date="2027-01-11", reference="1")
    assert "150.50" in page
    page = send(admin, "guarantee-ratings", guarantee.pk, sp_rating="BB", changed_date="2027-01-11")
    assert "18 Jan 2027, 17:00" in page
    assert "In force" in send(
        admin, "member-terminate", eic, ground="fraud", reason="x", understood="on"
    )
    assert "Letter sent" in send(
        admin, "measure-posted", Measure.objects.get().pk, posted_date="2027-01-11"
    )


def test_a_member_withdraws_its_interest_and_gives_notice(world):
    trader = world.bidder(collateral="0")
    member, admin = world.browser(trader), world.browser(world.admin)
    interest = {"amount": "10", "tax": "2", "charges": "0", "value_date": "2027-01-11"}
    send(admin, "deposit-interest", trader.organisation.eic, reference="Q4", **interest)
    send(member, "modification-new", kind="withdrawal", amount="8")
    assert "carried out" in send(admin, "modification-accept", Modification.objects.get().pk)
    assert "-8.00" in member.get(reverse("business-account"), {"export": "csv"}).text
    assert "22 Feb 2027" in send(
        member, "measure-new", ground="request", reason="x", understood="on"
    )
    assert "Withdrawn" in send(
        member, "measure-withdraw", Measure.objects.get().pk, reason="We stay"
    )
