import io

from openpyxl import load_workbook

from auctions.rights import documents
from auctions.rights.models import RightsDocument
from portal.jobs import queue
from portal.notices.models import Notice
from tests.auctions.rights.support import at, sell
from tests.world import pdf_text


def test_each_auction_sends_a_document_of_all_that_was_held_right_after_it(world):
    holder = world.bidder()
    first = sell(world, "4.00", {holder: 10}, slots=2)
    second = sell(world, "5.00", {holder: 3}, slots=2, start=at(1))
    for auction in (second, first, second):  # late, out of order, and twice
        documents.after_auction(auction_id=auction.pk)
        documents.send(kind="allocation", source=auction.code)
    issued = RightsDocument.objects.order_by("position")
    assert [each.steps for each in issued] == [[[2, 10, 10]], [[1, 13, 3], [1, 3, 3]]]
    notices = Notice.objects.filter(key__startswith="rights:").order_by("-pk")
    assert [notice.link for notice in notices] == [each.get_absolute_url() for each in issued]
    assert "have changed since" in world.browser(holder).get(notices[0].link).text


def test_a_document_comes_as_excel_by_slot_and_as_a_pdf_once_asked_for(world):
    holder = world.bidder()
    auction = sell(world, "4.00", {holder: 10}, slots=2)
    queue.drain()
    api = world.api(holder)
    [document] = api.read("rights/documents/")["results"]
    assert [run["quantity"] for run in document["rights"]] == [10]
    path = f"rights/documents/{document['id']}/"
    sheet = load_workbook(io.BytesIO(api.call("GET", f"{path}xlsx/").content)).active
    assert [(row[3], row[5]) for row in sheet.iter_rows(min_row=2, values_only=True)] == [
        ("2027-01-12T00:00:00+01:00", 10),
        ("2027-01-12T00:15:00+01:00", 10),
    ]
    assert [api.call("GET", f"{path}pdf/").status_code for _ in range(2)] == [202, 202]
    assert queue.drain() == 1
    text = pdf_text(api.call("GET", f"{path}pdf/").content)
    for expected in (document["number"], auction.code, "12 Jan 2027, 00:00–00:30 CET +10 10 5.00"):
        assert expected in text
