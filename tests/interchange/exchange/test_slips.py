"""Slips of hand-edited documents, which every family must notice."""

from interchange.exchange import operations
from tests.interchange.transports.documents import bid_document, bids_of


def test_what_stands_outside_the_known_elements_refuses_a_bid_until_it_is_mended(world):
    trader, auction = world.bidder(), world.auction()
    sound = bid_document(world, trader, auction)
    for old, new, words in [
        (b">25</quantity>", b">25</quantity>0", "“0” stands next to it"),
        (b"</end>", b"</end><until>1</until>", "has no such element"),
    ]:
        message = operations.receive(actor=trader, body=sound.replace(old, new), channel="api")
        assert (message.accepted, words in message.summary) == (False, True), message.summary
    assert operations.receive(actor=trader, body=sound, channel="api").accepted
    assert bids_of(world, trader, auction) == (1, [("12.34", 25)])


def test_a_document_without_its_namespace_is_told_which_to_use_in_its_own_family(world):
    for root, family, namespace in [
        ("Bid_MarketDocument", "entsoe", "451-3:biddocument:7:1"),
        ("AuctionBid_Document", "edigas", "AuctionBidDocument:6:1"),
        ("Linepack_Document", "tieline", "urn:tieline:linepack:1"),
    ]:
        body = f"<{root}/>".encode()
        message = operations.receive(actor=world.operator, body=body, channel="api")
        assert (message.family, message.code) == (family, "unknown_kind")
        assert "xmlns attribute is missing" in message.summary
        assert namespace in message.summary
