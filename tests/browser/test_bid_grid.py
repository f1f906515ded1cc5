import re

import pytest
from playwright.sync_api import expect

from auctions.bidding.queries import current

pytestmark = [pytest.mark.browser, pytest.mark.main_path]


class Desk:
    def __init__(self, world, visit):
        self.actor = world.bidder()
        self.auction = world.auction([100] * 6)
        self.visitor = visit(self.actor)
        self.page = self.visitor.page
        self.page.goto(self.auction.get_absolute_url())

    def cell(self, slot, bid=1, field="price"):
        return self.page.get_by_label(f"Slot {slot}, bid {bid}, {field}")

    def keys(self, *keys):
        for key in keys:
            (self.page.keyboard.type if key[0].isdigit() else self.page.keyboard.press)(key)

    def paste(self, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.keys("Control+v")

    def submit(self):
        self.keys("Control+Enter")
        self.visitor.press("Confirm")
        self.visitor.sees("Your bids are registered")
        return self.registered()

    def load(self, text):
        file = {"name": "bids.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")}
        self.page.get_by_label("Load a file").set_input_files(file)

    def registered(self):
        bid_set = current(self.actor.organisation, self.auction)
        return bid_set and bid_set.bids


@pytest.fixture
def desk(world, visit):
    return Desk(world, visit)


def test_bids_are_entered_and_filled_down_by_keyboard_alone(desk):
    desk.cell(1).focus()
    desk.keys("5,5", "Tab", "10", "Enter", "20", "ArrowLeft", "Home", "ArrowLeft", "0")
    desk.keys("Shift+ArrowRight", "Shift+ArrowDown", "Shift+ArrowDown", "Control+d")
    assert desk.submit() == [(1, 550, 10), (2, 0, 20), (3, 0, 20), (4, 0, 20)]


def test_a_paste_from_excel_adds_columns_and_reads_local_numbers(desk):
    desk.cell(5).click()
    desk.paste("€ 12,50\t10\t1.803,60\t5\t1 200,5\t1\t4\t2\r\n\t\t0\t7\t\t\t\t\r\n")
    assert desk.submit() == [(5, 1250, 10), (5, 180360, 5), (5, 120050, 1), (5, 400, 2), (6, 0, 7)]


def test_typing_after_a_paste_edits_one_cell(desk):
    desk.cell(1).click()
    desk.paste("10,5\t1\r\n20\t2\r\n")
    desk.keys("13", "Backspace")
    assert desk.submit() == [(1, 100, 1), (2, 2000, 2)]


def test_a_stalled_submission_is_sent_again(desk):
    held = []

    def hold_the_first(route):
        return (
            held.append(route) if route.request.method == "PUT" and not held else route.continue_()
        )

    desk.page.route(re.compile(r"/bids/$"), hold_the_first)
    desk.cell(1).click()
    desk.keys("7", "Tab", "1")
    assert desk.submit() == [(1, 700, 1)]
    assert held


def test_a_paste_that_does_not_fit_changes_nothing(desk):
    desk.cell(6).click()
    desk.paste("1\t1\r\n2\t2\r\n")
    desk.visitor.sees("Nothing was pasted")
    expect(desk.cell(6)).to_have_value("")


def test_faults_stand_at_their_cells_and_nothing_typed_is_lost(desk):
    desk.cell(1).click()
    desk.paste("1,250\t10\n-1\t10\n3\t2.5\n4\t101\n5\t10\n")
    desk.visitor.press("Submit bids")
    desk.visitor.sees("Nothing was submitted")
    marked = desk.page.locator("[aria-invalid=true]")
    assert marked.evaluate_all("cells => cells.map(c => c.value)") == ["1,250", "-1", "2.5", "101"]
    desk.visitor.look("grid-faults")
    assert desk.registered() is None


def test_a_colleagues_bids_are_not_overwritten_unawares(desk, world):
    desk.cell(1).click()
    desk.keys("7", "Tab", "1")
    world.bid(world.colleague(desk.actor, "bidder"), desk.auction, (2, "9.00", 9))
    desk.visitor.sees("registered other bids meanwhile")
    desk.keys("0", "Control+Enter")
    expect(desk.page.get_by_role("dialog")).to_contain_text("replaces the bids that a colleague")
    desk.visitor.press("Go back")
    expect(desk.cell(1)).to_have_value("7")
    desk.visitor.press("Show those instead")
    expect(desk.cell(2)).to_have_value("9.00")


def test_the_close_does_not_wipe_what_was_typed_and_not_submitted(desk, world):
    desk.cell(1).click()
    desk.keys("7", "Tab", "1")
    world.close(desk.auction)
    expect(desk.page.locator("#outdated")).to_be_visible()
    expect(desk.cell(1)).to_have_value("7")


def test_a_lost_answer_registers_the_bids_once(desk):
    lost = []

    def lose_the_first_answer(route):
        if route.request.method == "PUT" and not lost:
            lost.append(route.fetch().status)
            return route.abort()
        return route.continue_()

    desk.page.route(re.compile(r"/bids/$"), lose_the_first_answer)
    desk.cell(1).click()
    desk.keys("7", "Tab", "1")
    assert desk.submit() == [(1, 700, 1)]
    assert lost == [200]
    assert current(desk.actor.organisation, desk.auction).version == 1
    desk.visitor.errors.remove("Failed to load resource: net::ERR_FAILED")


def test_a_file_is_previewed_against_the_current_set_before_it_is_confirmed(desk, world):
    before = [(1, 500, 10), (2, 600, 10), (3, 700, 10)]
    world.bid(desk.actor, desk.auction, (1, "5.00", 10), (2, "6.00", 10), (3, "7.00", 10))
    desk.page.reload()
    desk.load("Slot;Price;MW\n1;1,250;10\n")
    desk.visitor.sees("bids.csv was not loaded")
    desk.visitor.sees("Row 2")

    text = "My bids\nSlot;Price (EUR/MWh);MW\n1;€ 5,00;10\n2;6,50;10.0\n4;0;3\n"
    desk.load(text)
    rows = desk.page.get_by_role("dialog").locator("tbody tr")
    changes = [r"^2 .*Changed10 @ 6.0010 @ 6.50", r"^3 .*Removed10 @ 7.00", r"^4 .*Added–3 @ 0.00"]
    expect(rows).to_have_text([re.compile(change) for change in changes])
    desk.page.get_by_label("Also show unchanged bids").check()
    expect(rows).to_have_count(4)
    desk.visitor.look("upload-preview")
    desk.visitor.press("Discard")
    expect(desk.cell(3)).to_have_value("7.00")
    assert desk.registered() == before

    desk.load(text)
    desk.visitor.press("Confirm and submit")
    desk.visitor.sees("Your bids are registered")
    assert desk.registered() == [(1, 500, 10), (2, 650, 10), (4, 0, 3)]
