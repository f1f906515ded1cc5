import pytest

from auctions.bidding.queries import current
from portal.jobs import queue
from tests.races import in_thread

pytestmark = pytest.mark.browser


def test_a_bidder_downloads_a_bid_document_sends_it_back_and_gets_its_result(world, visit):
    trader, auction = world.bidder(), world.auction([100] * 2)
    visitor = visit(trader)
    page = visitor.page
    visitor.menu("Message log")
    visitor.follow("Choose what you get")
    page.get_by_label("Allocation result (ENTSO-E)", exact=True).check()
    visitor.look("messages-subscription")
    visitor.press("Save")
    page.goto(auction.get_absolute_url())
    visitor.look("messages-auction")
    with page.expect_download() as download:
        visitor.follow("My bids (XML)")
    draft = download.value.path().read_bytes()

    def send(megawatts):
        body = draft.replace(b"<quantity>0<", b"<quantity>%d<" % megawatts)
        file = {"name": "bids.xml", "mimeType": "text/xml", "buffer": body}
        page.get_by_label("XML file").set_input_files(file)
        visitor.press("Send")

    visitor.follow("send it back")
    visitor.look("messages-upload")
    send(120)
    visitor.sees("only 100 MW are offered")
    visitor.look("messages-refused")
    visitor.follow("Send a corrected document")
    send(12)
    visitor.follow("Open in the portal")
    visitor.sees("XML message")
    assert current(trader.organisation, auction).bids == [(1, 0, 12), (2, 0, 12)]

    world.close(auction)
    in_thread(lambda: queue.drain(only="interchange.entsoe")).result()
    visitor.menu("Message log")
    visitor.look("messages-log")
    visitor.follow("Allocation result")
    visitor.follow("Send again")
    visitor.press("Send again")
    visitor.sees("AllocationResult_MarketDocument")
    visitor.follow("Open in the portal")
    visitor.sees("Total allocation result (XML)")
    visitor.look("messages-closed")
