from auctions.bidding.changes import compare


def test_bids_are_paired_by_price_first_and_within_their_slot_only():
    before = [(1, 900, 5), (1, 500, 5), (1, 100, 5), (2, 700, 1), (3, 400, 4)]
    after = [(1, 100, 5), (1, 500, 6), (3, 450, 4), (4, 700, 1)]
    assert [(each.kind, *each) for each in compare(before, after)] == [
        ("removed", (1, 900, 5), None),
        ("changed", (1, 500, 5), (1, 500, 6)),
        ("unchanged", (1, 100, 5), (1, 100, 5)),
        ("removed", (2, 700, 1), None),
        ("changed", (3, 400, 4), (3, 450, 4)),
        ("added", None, (4, 700, 1)),
    ]
