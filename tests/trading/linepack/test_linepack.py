import io
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from auctions.points.operations import change_point
from auctions.storage.operations import register
from auctions.validation.models import BalancingGroup, Validation
from participants.ledger.models import Entry
from participants.terms import operations as terms
from portal import verification
from portal.audit.models import AuditEntry
from portal.errors import Forbidden, Invalid
from portal.jobs import queue
from portal.notices.models import Notice
from portal.spreadsheets.writing import workbook_bytes
from settlement.invoicing.operations import run_month
from tests.gas import Gas
from trading.linepack import operations, queries
from trading.linepack.models import Day
from trading.linepack.verification import differing_days

TODAY = date(2027, 1, 11)
HEADER = "Gas day;Offered;Positive fee;Negative fee;EIC;Entry;Exit;Limit\n"


class Linepack:
    """Alder asks for all of its imbalance, and Birch and Cedar for half."""

    def __init__(self, world):
        self.gas = Gas(world)
        self.operator, self.api = self.gas.exit, world.api(self.gas.exit)
        self.api.write("PUT", "gas/linepack/services/", {"currency": "EUR"})
        self.users = [world.member(name) for name in ("Alder", "Birch", "Cedar")]
        self.eics = [user.organisation.eic for user in self.users]
        self.paths = []
        for user, percent in zip(self.users, ("100", "50", "50"), strict=True):
            body = {"operator": self.operator.organisation.eic, "percent": percent}
            asked = world.api(user).write("POST", "gas/linepack/subscriptions/", body)
            self.paths.append(f"gas/linepack/subscriptions/{asked['id']}/")
            self.api.write("POST", f"{self.paths[-1]}approve/")

    def allocate(self, day=TODAY, flows=((1000, 900), (1000, 600), (500, 800)), **changes):
        users = [
            {"eic": eic, "entry": entry, "exit": exit_, "limit": 140}
            for eic, (entry, exit_) in zip(self.eics, flows, strict=False)
        ]
        fees = {"positive_fee": "0.015", "negative_fee": "0.2"}
        body = {"gas_day": day, "offered": 200, "users": users, **fees, **changes}
        return self.api.call("POST", "gas/linepack/days/", body)

    def volumes(self, day=TODAY):
        asked = {"operator": self.operator.organisation, "gas_day": day}
        return [queries.allocation(organisation=u.organisation, **asked).volume for u in self.users]


@pytest.fixture
def linepack(world):
    return Linepack(world)


def test_a_day_is_allocated_mailed_reported_and_invoiced(world, linepack):
    alder, birch, cedar = linepack.users
    stranger = world.member("Stranger").organisation.eic
    linepack.eics.append(stranger)
    day = linepack.allocate(flows=((1000, 900), (1000, 600), (500, 800), (9, 0))).json()
    # Alder's 10 % goes before Birch's 40 %. Cedar alone is short, and stops at its limit.
    assert linepack.volumes() == [100, 100, 140]
    assert [day[n] for n in ("long", "short", "fees", "ignored")] == [200, 140, "31.00", [stranger]]
    [own] = world.api(cedar).read("gas/linepack/allocations/")["results"]
    assert (own["imbalance"], own["volume"], own["fee"]) == (-300, 140, "28.00")
    assert world.api(cedar).read("gas/linepack/days/")["results"] == []

    queue.drain(only="portal.notices")
    daily = {m.to[0]: m.body for m in mail.outbox if "for the gas day 11 Jan 2027" in m.subject}
    assert all(text in daily[linepack.operator.organisation.email] for text in ("Birch", "140 kWh"))
    assert "Birch" not in daily[alder.organisation.email]

    world.clock.advance(days=1)
    linepack.allocate(date(2027, 1, 12))
    world.clock.run(datetime(2027, 2, 1, 4, tzinfo=UTC))  # still January's last gas day
    assert queue.drain(only="trading.linepack") == 0
    for hour in (6, 8):
        world.clock.run(datetime(2027, 2, 1, hour, tzinfo=UTC))
        assert queue.drain(only="trading.linepack") == (hour == 6)
    reports = Notice.objects.filter(key__startswith="linepack-report")
    for actor, names in ((cedar, ["Cedar"]), (linepack.operator, ["Alder", "Birch", "Cedar"])):
        content = bytes(reports.get(organisation=actor.organisation).document.content)
        _header, *rows = load_workbook(io.BytesIO(content)).active.values
        assert [row[2] for row in rows] == names * 2
    report = world.api(cedar).read("gas/linepack/reports/2027-01/")
    assert [(t["short"], t["fees"], t["days_used"]) for t in report["totals"]] == [
        (280, "56.00", 2)
    ]
    assert len(report["days"]) == 2

    invoices = {each.organisation: each for each in run_month(actor=world.admin, month=TODAY)}
    invoice = invoices[cedar.organisation]
    assert invoice.creditor == linepack.operator.organisation
    assert (invoice.net, invoice.total) == (Decimal("56.00"), Decimal("65.52"))
    assert invoices[birch.organisation].net == Decimal("3.00")

    # A correction after the invoice: only Cedar's fee changes, and the difference is billed.
    assert linepack.allocate(negative_fee="0.1").json()["version"] == 2
    [further] = run_month(actor=world.admin, month=TODAY)
    assert (further.organisation, further.net) == (cedar.organisation, Decimal("-14.00"))
    world.clock.run(datetime(2027, 2, 1, 10, tzinfo=UTC))
    queue.drain(only="trading.linepack")
    assert "42.00" in reports.filter(organisation=cedar.organisation).latest("pk").body
    assert verification.differences() == []
    Entry.objects.create(
        **Entry.objects.filter(key__startswith="linepack:").values().first()
        | {"id": None, "key": "linepack:again"}
    )
    assert "money ledger" in next(differing_days())


def test_a_proportion_never_reaches_back_into_an_allocated_day(world, linepack):
    alder, birch, _cedar = linepack.users
    assert [linepack.allocate().json()["version"] for _ in range(2)] == [1, 1]
    api, path = world.api(alder), f"{linepack.paths[0]}proportion/"
    for wrong in ({"start_date": TODAY}, {"percent": "100.01"}, {"percent": "0.001"}):
        [fault] = api.call("POST", path, {"percent": "10"} | wrong).json()["errors"]
        assert fault["field"] in wrong
    changed = api.write("POST", path, {"percent": "10"})
    assert (changed["percent"], changed["proportions"][0]["start_date"]) == ("100", "2027-01-12")
    linepack.api.write("POST", f"{linepack.paths[2]}refuse/", {"reason": "Unpaid fees"})
    refused = world.api(linepack.users[2]).call(
        "POST", f"{linepack.paths[2]}proportion/", {"percent": "1"}
    )
    assert refused.json()["code"] == "not_approved"
    birch.organisation.status = "suspended"
    birch.organisation.save()

    world.clock.advance(days=1)
    linepack.allocate(date(2027, 1, 12))
    assert linepack.volumes(date(2027, 1, 12)) == [10, 0, 0]
    linepack.api.write(
        "PUT", "gas/linepack/services/", {"currency": "EUR", "priority": "largest_first"}
    )
    linepack.allocate()
    assert linepack.volumes() == [60, 140, 140]
    assert list(differing_days()) == []
    logged = AuditEntry.objects.filter(organisation=alder.organisation, action__startswith="linep")
    assert logged.count() == 3


def test_bad_inputs_are_refused_at_their_place_and_nothing_is_kept(linepack):
    def faults(response):
        assert response.status_code in (400, 413), response.content
        return response.json()["errors"]

    assert faults(linepack.allocate(date(2027, 1, 12)))[0]["field"] == "gas_day"
    assert faults(linepack.allocate(positive_fee="-1"))[0]["field"] == "positive_fee"
    [negative] = faults(linepack.allocate(flows=((1, 1), (1, -1), (1, 1))))
    assert (negative["field"], negative["index"]) == ("exit", 1)
    assert "Cedar" in faults(linepack.allocate(flows=((1, 1), (1, 1))))[0]["message"]

    a, b, c = linepack.eics
    good = HEADER + f"2027-01-11;200;0,015;0,2;{a};1000;900;140\n"
    good += f"2027-01-11;;;;{b};1000;600;140\n2027-01-11;200;;;{c.lower()};500;800;140\n"
    for text, row, code in (
        (good.replace(";200;;", ";201;;"), 4, "inconsistent"),
        (good.replace(b, a), 3, "repeated"),
        (good.replace(b, "11XNOBODY"), 3, "unknown"),
        (good.replace(";600;", ";600,5;"), 3, "not_a_whole_number"),
        (good + f"2027-01-12;1;1;1;{a};1;1;1\n", 5, "out_of_range"),
    ):
        [fault] = faults(linepack.api.upload("gas/linepack/file/", file=text.encode()))
        assert (fault["row"], fault["code"]) == (row, code)
    for unit in ("Entry (MWh)", "Positive fee (EUR/MWh)", "Positive fee (HUF/kWh)"):
        text = good.replace(unit.partition(" (")[0], unit)
        assert (
            unit
            in faults(linepack.api.upload("gas/linepack/file/", file=text.encode()))[0]["message"]
        )
    assert not Day.objects.exists()
    assert linepack.api.upload("gas/linepack/file/", file=good.encode("utf-16")).status_code == 200
    assert linepack.volumes() == [100, 100, 140]


def test_a_request_needs_the_operators_terms_and_one_portfolio(world):
    gas = Gas(world)
    user, operator = gas.shipper(), gas.exit
    asked = {"actor": user, "operator": operator.organisation, "percent": Decimal(5)}
    with pytest.raises(Invalid, match="takes no requests"):
        operations.request(**asked)
    operations.set_service(actor=operator)
    edition = terms.publish(actor=operator, title="Linepack terms", text="Pay.")
    terms.demand_acceptance(actor=operator, transactions=["linepack"])
    with pytest.raises(Forbidden, match="Linepack terms"):
        operations.request(**asked)
    terms.accept(actor=user, edition=edition)
    validation = Validation.objects.get(operator=operator.organisation)
    for code in ("BG-1", "BG-2"):
        BalancingGroup.objects.create(validation=validation, code=code, parties=validation.parties)
    with pytest.raises(Invalid, match="BG-1, BG-2"):
        operations.request(**asked)
    assert operations.request(**asked, portfolio="BG-2").portfolio == "BG-2"


def test_linepack_through_its_pages(world):
    gas = Gas(world)
    shipper = gas.shipper()
    operator, user = world.browser(gas.exit), world.browser(shipper)

    def post(client, path, **data):
        response = client.post(f"/gas/linepack/{path}", data, follow=True)
        assert response.redirect_chain, response.context["form"].errors
        return response.text

    assert "/gas/linepack/" in operator.get("/").text
    assert "/gas/linepack/" not in user.get("/").text
    post(operator, "service/", currency="CHF", priority="smallest_first", is_open="on")
    assert "/gas/linepack/" in user.get("/").text
    service = queries.services().get().pk
    post(user, "request/", service=service, percent="75")
    one = f"subscriptions/{queries.subscriptions().get().pk}/"
    assert "Not yet" in post(operator, f"{one}refuse/", reason="Not yet")
    post(user, "request/", service=service, percent="75")
    assert [item.title for item in queries.waiting(gas.exit)] == ["Shipper"]
    post(operator, f"{one}approve/")
    assert "62.5" in post(user, f"{one}proportion/", percent="62,5", start_date=TODAY)

    book = load_workbook(io.BytesIO(operator.get("/gas/linepack/template/").content))
    for column, value in zip("BCDGHI", (5000, 0.002, 0.003, 9000, 10_000, 800), strict=True):
        book.active[f"{column}2"] = value
    page = post(operator, "upload/", file=SimpleUploadedFile("day.xlsx", workbook_bytes(book)))
    assert "625 kWh" in page
    assert "1.88\N{NO-BREAK SPACE}CHF" in user.get("/gas/linepack/allocations/").text
    assert "January 2027" in user.get("/gas/linepack/report/").text
    assert b",1,0,625,1.88,CHF" in user.get("/gas/linepack/report/?export=csv").content


def test_a_storage_operator_offers_no_linepack(world):
    gas = Gas(world)
    change_point(actor=world.admin, point=gas.point, kind="storage")
    register(actor=world.admin, point=gas.point, operator=gas.entry.organisation)
    answer = world.api(gas.entry).call("PUT", "gas/linepack/services/", {"currency": "EUR"})
    assert (answer.status_code, answer.json().get("code")) == (409, "not_a_tso")
    assert "/gas/linepack/" not in world.browser(gas.entry).get("/").text


def test_a_day_is_never_billed_again_in_another_currency(linepack):
    linepack.allocate()
    linepack.api.write("PUT", "gas/linepack/services/", {"currency": "CHF"})
    assert "was billed in EUR" in linepack.allocate().json()["detail"]
