"""The steps of an application, as an applicant clicks through them."""

from participants.organisations import details
from tests.chromium import drain_queue
from tests.world import SCAN


def type_in(visitor, values):
    for name, value in values.items():
        field = visitor.page.locator(f'main [name="{name}"]')
        if name.endswith(("country", "nationality", "tax_treatment")):
            field.select_option(value)
        else:
            field.fill(value)


def choose_file(visitor, label, content=SCAN.content, name="scan.pdf"):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    visitor.page.get_by_label(label, exact=True).set_input_files(file)


def fill_in(trader, stated):
    def go_on(picture, names=()):
        type_in(trader, {name: stated[name] for name in names})
        trader.look(f"apply-{picture}")
        trader.press("Save and continue")

    trader.follow("Apply for membership")
    trader.fill({"Registered name": stated["name"]})
    trader.look("apply-0-start")
    trader.press("Start application")

    type_in(trader, {name: stated[name] for name in details.COMPANY})
    type_in(trader, {"eic": stated["eic"].replace("900", "901")})
    choose_file(trader, "Extract from the commercial register")
    trader.press("Save and continue")
    trader.sees("check character does not match")
    trader.sees("Uploaded: scan.pdf")
    type_in(trader, {"eic": stated["eic"].lower()})
    go_on("1-company")

    for name in details.PEOPLE:
        type_in(trader, {f"{name}.0.{key}": value for key, value in stated[name][0].items()})
    trader.press("Save draft")
    trader.sees("Beneficial owner 2")
    trader.menu("Home")
    trader.follow("Continue the application")
    trader.sees("Still to do")
    trader.look("apply-2-draft")
    trader.follow("People")
    go_on("2-people")
    go_on("3-contacts", details.CONTACTS)
    choose_file(trader, "Proof of the bank account")
    type_in(trader, {"tax_treatment": "domestic"})
    go_on("4-bank", ["vat_number", "iban", "bank_name"])
    for picture in ("5-markets", "6-warranties"):
        trader.sees(picture[2:].title())
        trader.page.wait_for_url(f"**/{picture[2:]}/")
        for box in trader.page.get_by_role("main").get_by_role("checkbox").all():
            box.check()
        go_on(picture)
    trader.press("Draw up the agreement")
    trader.sees("Being made")
    drain_queue()
    trader.sees("Agreement to sign (PDF)")  # without a reload
    trader.look("apply-7-sign")


def sign_by_hand_and_send(trader):
    trader.follow("Upload signed copy")
    choose_file(trader, "Signed agreement")
    trader.press("Upload")
    trader.follow("Send application")
    trader.press("Send application")
    trader.sees("Waiting for review")
