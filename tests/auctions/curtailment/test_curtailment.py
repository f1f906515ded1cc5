from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from auctions.curtailment import booking, operations
from auctions.curtailment.models import Curtailment, Cut
from auctions.network.operations import create_subset
from auctions.rights import queries
from auctions.rights.days import BorderDay
from auctions.rights.models import Holding, RightsDocument
from participants.ledger.models import Account, Entry
from participants.organisations.roles import Kind
from portal import verification
from portal.errors import Conflict, Forbidden, Invalid
from portal.jobs import queue
from portal.messages.models import MarketMessage
from portal.notices.models import Notice
from tests.auctions.rights.support import DAY, at, cut_to, held, nominate, nominated, sell
from tests.tampering import tamper


@pytest.fixture
def holders(world):
    """A has 30 MW at 4.00 and 15 MW at 10.00 in the first slot, and B has 55 MW at 4.00."""
    a, b = world.bidder("A"), world.bidder("B")
    world.cheap = sell(world, "4.00", {a: 30, b: 55})
    world.dear = sell(world, "10.00", {a: 15})
    return a, b


def reimbursed(actor):
    entries = Entry.objects.filter(organisation=actor.organisation, key__startswith="curtailment:")
    return sum(map(booking.credited, entries))


def test_all_rights_are_cut_pro_rata_rounded_down_and_repaid_at_their_average_price(world, holders):
    a, b = holders
    cut_to(world, 50)
    assert (held(world, a), held(world, b)) == ([22], [27])
    assert (reimbursed(a), reimbursed(b)) == (Decimal("34.50"), Decimal("28.00"))
    entry = Entry.objects.get(organisation=a.organisation, key__startswith="curtailment:")
    assert (entry.debit, entry.credit, entry.value_date) == (Account.INCOME, Account.UNBILLED, DAY)
    assert entry.details == {"volume": "5.75", "unit": "MWh"}
    assert verification.differences() == []


def test_a_slot_can_be_curtailed_again_and_later_rights_count_at_their_own_price(world, holders):
    a, b = holders
    cut_to(world, 50)
    sell(world, "20.00", {a: 11})  # 22 MW at 6.00 and 11 MW at 20.00: 10.666... on average
    cut_to(world, 30)
    assert (held(world, a), held(world, b)) == ([16], [13])
    assert reimbursed(a) == Decimal("34.50") + Decimal("45.33")
    cut_to(world, 0)
    assert reimbursed(a) == Decimal("122.50")  # all that it paid
    assert verification.differences() == []


def test_a_reimbursement_is_rounded_once_and_booked_by_day_of_delivery(world):
    holder = world.bidder()
    sell(world, "0.01", {holder: 1}, slots=6, start=at(94))
    cut_to(world, 0, first=94, slots=6)
    entries = Entry.objects.filter(key__startswith="curtailment:").order_by("value_date")
    cent = Decimal("0.01")
    assert [(e.value_date, e.amount) for e in entries] == [(DAY, cent), (date(2027, 1, 13), cent)]
    assert Cut.objects.get().reimbursement == 2 * cent


def test_before_the_deadline_a_nomination_is_lowered_only_to_the_rights_left(world, holders):
    a, b = holders
    nominate(world, a, 45)
    nominate(world, b, 20)
    cut_to(world, 50)
    assert (nominated(world, a), nominated(world, b)) == ([22], [20])
    with pytest.raises(Invalid, match="hold 22 MW"):
        nominate(world, a, 23)


def test_past_the_deadline_nominations_are_cut_and_lapsed_rights_are_not_repaid(world):
    a, b, idle = (world.bidder(name) for name in ("A", "B", "Idle"))
    sell(world, "4.00", {a: 40, b: 40, idle: 20}, slots=2)
    nominate(world, a, 40, 40)
    nominate(world, b, 20, 20)
    world.clock.set(at(0) - timedelta(minutes=60))
    curtailment = cut_to(world, 30, slots=2)
    assert [(s.basis, s.before, s.after) for s in curtailment.stretches] == [
        ("nominated", 60, 30),
        ("held", 100, 30),
    ]
    assert (nominated(world, a, 2), nominated(world, b, 2)) == ([20, 12], [10, 12])
    assert [reimbursed(each) for each in (a, b, idle)] == [20 + 28, 10 + 28, 14]
    assert queries.scheduled(world.border, BorderDay(world.border, DAY).slots[:2]) == [30, 24]
    assert verification.differences() == []


def test_a_preview_changes_nothing_and_binds_the_confirmation(world, holders):
    period = {"border": world.border, "start": at(0), "end": at(1)}
    plan = operations.preview(actor=world.operator, remaining=50, **period)
    assert plan.reimbursement == Decimal("62.50")
    assert held(world, holders[0]) == [45]
    sell(world, "1.00", {holders[1]: 1})
    with pytest.raises(Conflict, match="no longer that of the preview"):
        cut_to(world, 50, previewed=plan.digest)
    assert not Curtailment.objects.exists()


def test_a_preview_names_the_subsets_whose_rights_it_leaves(world, holders):
    sold, _unsold = (
        create_subset(actor=world.operator, border=world.border, code=code, interconnectors=code)
        for code in ("CH-IT-A", "CH-IT-B")
    )
    sell(world, "1.00", {holders[0]: 5}, border=sold)
    order = {"market": world.market.code, "border": "CH-IT", "start": at(0), "end": at(1)}
    api = world.api(world.operator)
    preview = api.write("POST", "curtailments/preview/", order | {"remaining": [50]})
    assert preview["spared"] == ["CH-IT-A"]


def test_holders_are_told_their_own_figures_and_the_public_the_event(world, holders):
    curtailment = cut_to(world, 50, trigger="force_majeure")
    queue.drain()
    notice = Notice.objects.get(organisation=holders[0].organisation, key__startswith="curtailment")
    for text in ("Force majeure: A line", "23 of 45 MW curtailed, 22 MW remain", "34.50"):
        assert text in notice.body
    assert notice.mailed_at
    assert Notice.objects.filter(key=notice.key).count() == 3  # with the operator's
    message = MarketMessage.objects.get(key=f"curtailment:{curtailment.number}")
    assert "Estimated duration: 12 Jan 2027, 00:00–00:15 CET" in message.body
    document = RightsDocument.objects.get(organisation=notice.organisation, kind="curtailment")
    assert document.steps == [[1, 22, -23]]


def test_only_the_borders_operator_or_the_platform_curtails(world, holders):
    stranger = world.member("Other Operator", kind=Kind.SYSTEM_OPERATOR)
    for actor in (stranger, holders[0], world.colleague(world.operator, "operator_controller")):
        with pytest.raises(Forbidden):
            cut_to(world, 50, actor=actor)
    assert cut_to(world, 50, actor=world.admin).after == [49]


def test_a_curtailment_that_makes_no_sense_is_refused_with_its_cause(world, holders):
    for options, cause in [
        ({"remaining": 100}, "nothing to curtail"),
        ({"remaining": -1}, "from 0 to"),
        ({"remaining": [1, 2]}, "Give one figure or 1, not 2"),
        ({"remaining": 1, "slots": 0}, "must end after"),
        ({"remaining": 1, "slots": 1.5}, "start and end with one"),
        ({"remaining": 1, "slots": 4000}, "at most 31 days"),
        ({"remaining": 1, "first": -96}, "has been delivered"),
        ({"remaining": 1, "reason": " "}, "required"),
        ({"remaining": 1, "trigger": "maintenance"}, "force majeure"),
    ]:
        with pytest.raises((Invalid, Conflict), match=cause):
            cut_to(world, **options)


@pytest.mark.parametrize(
    ("rows", "change", "finding"),
    [
        (lambda: Holding.objects.filter(kind="curtailment"), {"quantity": -1}, "holdings ledger"),
        (lambda: Entry.objects.filter(key__startswith="curt"), {"amount": 1}, "reimbursements"),
        (lambda: Cut.objects.all(), {"after": [1]}, "pro rata"),
    ],
)
def test_verify_finds_a_changed_curtailment(world, holders, rows, change, finding):
    cut_to(world, 50)
    tamper(rows(), **change)
    assert finding in " ".join(verification.differences())


def test_by_api_each_party_sees_only_the_holders_that_it_may(world, holders):
    order = {"market": "ch-it-intraday", "border": "CH-IT", "remaining": [50]}
    order |= {"start": at(0), "end": at(1)}
    operator = world.api(world.operator)
    preview = operator.write("POST", "curtailments/preview/", order)
    order |= {"trigger": "emergency", "reason": "Storm", "previewed": preview["digest"]}
    made = operator.write("POST", "curtailments/", order)
    assert made["holders"] == preview["holders"]
    assert operator.call("POST", "curtailments/", order).status_code == 409
    stranger = world.member("Other Operator", kind=Kind.SYSTEM_OPERATOR)
    for actor, amounts in [
        (world.admin, ["34.50", "28.00"]),
        (holders[1], ["28.00"]),
        (world.outbid, []),
        (stranger, []),
        (None, []),
    ]:
        seen = world.api(actor).read(f"curtailments/{made['number']}/")
        assert [holder["reimbursement"] for holder in seen["holders"]] == amounts
        assert seen["volume"] == "12.75"
        page = world.browser(actor).get(f"/curtailments/{made['number']}/").text
        assert ("34.50" in page) == ("34.50" in amounts)


def test_the_form_asks_which_of_a_repeated_hour_is_meant(world):
    world.clock.set(datetime(2027, 10, 30, 8, tzinfo=UTC))
    sell(world, "4.00", {world.bidder(): 10}, start=datetime(2027, 10, 31, 1, tzinfo=UTC))
    form = {"border": world.border.pk, "trigger": "emergency", "reason": "Storm", "remaining": "4"}
    form |= {"start": "2027-10-31T02:00", "end": "2027-10-31T03:00"}
    page = world.browser(world.operator)
    assert "That time is unclear" in page.post("/curtailments/new/", form).text
    form |= {"start_zone": "CET", "remaining": "4\r\n9\r\n9\r\n9 MW"}
    assert "6.00\N{NO-BREAK SPACE}EUR" in page.post("/curtailments/new/", form).text
    assert "Figure 2" in page.post("/curtailments/new/", form | {"remaining": "4\n\n9\n9"}).text
