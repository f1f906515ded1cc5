"""Application, request for more and countersigning, and a later change, in Chromium."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from participants.demo import company, particulars
from tests.browser.applying import choose_file, fill_in, type_in
from tests.chromium import drain_queue
from tests.races import in_thread
from tests.signing import Authority
from tests.world import pdf_text

pytestmark = pytest.mark.browser

NAME = "Newcomer Énergie & Co"


def download(visitor, link):
    with visitor.page.expect_download() as started:
        visitor.follow(link)
    return Path(started.value.path()).read_bytes()


def test_an_application_is_sent_back_for_more_and_then_countersigned(world, visit):
    user, authority = world.user(), Authority()
    stated = particulars(900, NAME, "LU", user.email)
    trader, admin = visit(SimpleNamespace(user=user)), visit(world.admin)
    fill_in(trader, stated)
    signed = in_thread(authority.sign, download(trader, "Agreement to sign")).result()
    trader.follow("Upload signed copy")
    choose_file(trader, "Signed agreement", signed)
    trader.press("Upload")
    trader.sees("issued by Example Trust Services, is not one that the platform trusts")
    trader.look("sign-untrusted")

    admin.menu("Registration")
    admin.follow("Trust roots")
    admin.follow("Add a trust root")
    choose_file(admin, "Certificate", authority.pem)
    admin.press("Trust it")
    admin.look("trust-roots")
    choose_file(trader, "Signed agreement", signed)
    trader.press("Upload")
    trader.sees("The electronic signature is valid")
    trader.follow("Send application")
    trader.press("Send application")

    admin.follow("CEREMP")
    admin.follow("Import the register")
    register = f"ACER code;Name;EIC\n{stated['acer_code']};Newcomer SA;{stated['eic']}\n"
    choose_file(admin, "Register", register.encode(), "register.csv")
    admin.press("Import")
    admin.sees("The register gives the name as “Newcomer SA”")
    admin.look("ceremp")
    admin.menu("Work queue")
    admin.follow(NAME)
    admin.follow("Ask for more")
    admin.fill({"What is missing": "Send an extract that shows the new name."})
    admin.press("Send request")

    trader.menu("Home")
    trader.sees("Send an extract that shows the new name.")
    trader.follow("Continue the application")
    trader.follow("Company")
    choose_file(trader, "Extract from the commercial register", b"%PDF-1.7 new %%EOF", "new.pdf")
    trader.press("Save and continue")
    trader.look("answer")
    trader.follow("Send application")
    trader.fill({"Message to the platform (optional)": "The new extract is attached."})
    trader.press("Send application")

    admin.menu("Work queue")
    admin.sees("CH-IT Art. 6.2")
    admin.follow(NAME)
    admin.sees("The new extract is attached.")
    admin.look("review")
    admin.follow("Countersign")
    admin.look("countersign")
    admin.press("Countersign")
    admin.sees("The agreement is in force")
    drain_queue()
    trader.menu("Company details")
    trader.follow("AGR-")
    trader.look("agreement")
    countersigned = download(trader, "Countersigned agreement")
    assert countersigned.startswith(signed)
    assert NAME in pdf_text(countersigned)
    trader.menu("Participants")
    trader.sees(NAME)
    trader.follow("How to join")
    trader.look("how-to-join")

    change_the_bank_account(trader, admin, visit(world.colleague(world.admin, "platform_admin")))


def change_the_bank_account(trader, admin, second):
    trader.menu("Company details")
    trader.follow("Notify a change")
    trader.follow("Bank and tax")
    type_in(trader, {"iban": company(777, "", "CH", "")["iban"].lower()})
    trader.press("Notify change")
    trader.sees("needs the document as proof")
    trader.look("change-form")
    choose_file(trader, "Proof of the bank account")
    trader.press("Notify change")
    trader.sees("Waiting for confirmation")
    for visitor, outcome in ((admin, "once a second administrator"), (second, "is in effect")):
        visitor.menu("Work queue")
        visitor.follow(NAME)
        visitor.look("change")
        visitor.press("Confirm")
        visitor.sees(outcome)
    admin.menu("Members")
    admin.follow(NAME)
    admin.sees("9999 9000 0000 0077 7")
    admin.look("member")
    admin.menu("Members")
    admin.follow("Add an existing member")
    admin.look("take-over")
