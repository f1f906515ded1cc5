from decimal import Decimal
from itertools import product

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.utils import translation

from portal.jobs import queue
from portal.languages import catalogue
from portal.languages.retelling import COMPILED, PLACEHOLDER, retell
from portal.notices.models import Notice
from portal.web.forms import NumberField, WholeNumberField
from tests.world import entries

HUNGARIAN = {"Accept-Language": "hu"}


def in_hungarian(world, actor=None):
    browser = world.browser(actor)
    browser.post("/language/", {"language": "hu"})
    return browser


def test_every_text_is_translated_with_its_placeholders_and_the_catalogue_is_compiled():
    """After a change of wording: run `tieline translations`, fill the gaps, and run it again."""
    kept = catalogue.read()
    texts = [message for message in catalogue.updated(kept) if message.id]
    assert [each.id for each in texts if not catalogue.is_translated(each.string)] == []

    def places(text):
        return sorted(found[0] for found in PLACEHOLDER.finditer(text))

    for each in texts:
        pairs = (
            zip(each.id, each.string, strict=True)
            if each.pluralizable
            else [(each.id, each.string)]
        )
        for english, hungarian in pairs:
            assert places(english) == places(hungarian), english
    assert COMPILED.read_bytes() == catalogue.compiled(kept)


def test_pages_follow_the_browser_and_the_switch_with_local_numbers_and_dates(world):
    trader = world.bidder()
    url = world.sale(trader, price="1234.50").get_absolute_url()
    assert '<html lang="hu"' in world.browser().get(url, headers=HUNGARIAN).text
    browser = in_hungarian(world, trader)
    page = browser.get(url).text
    for text in ("Aukciók", "1\N{NO-BREAK SPACE}234,50", "2027.01.12."):
        assert text in page
    assert "1,234.50" not in page
    browser.post("/language/", {"language": "en"})
    assert "1,234.50" in browser.get(url, headers=HUNGARIAN).text


def test_programs_files_and_notices_stay_in_english(world):
    trader, auction = world.bidder(), world.auction()
    browser = in_hungarian(world, trader)
    path, body = f"/api/v1/auctions/{auction.code}/bids/", {"bids": entries((1, "1.001", 1))}
    for page_language, word in (("", "two decimals"), ("hu", "tizedes")):
        headers = {**HUNGARIAN, "X-Page-Language": page_language}
        answer = browser.put(path, body, "application/json", headers=headers).json()
        assert word in answer["errors"][0]["message"]
    assert "Status" in browser.get("/auctions/?export=csv").text

    cancel = f"{auction.get_absolute_url()}cancel/"
    in_hungarian(world, world.admin).post(cancel, {"reason": "Vihar"})
    queue.drain()
    notice = Notice.objects.filter(organisation=trader.organisation).latest("pk")
    assert "cancelled" in notice.subject
    assert f"[Tieline] {notice.subject}" in [each.subject for each in mail.outbox]
    page = browser.get(notice.get_absolute_url()).text
    assert "Vihar" in page
    assert notice.subject not in page


def test_a_finished_text_is_retold_with_its_values_and_other_text_is_left_alone():
    with translation.override("hu"):
        told = retell(
            "The gate closed on 11 Jan 2027, 10:30:00 CET. Your last registered bids stand."
        )
        assert "2027.01.11. 10:30:00 CET" in told
        assert "gate" not in told
        assert retell("Our desk wrote 1,250 here") == "Our desk wrote 1,250 here"


@pytest.mark.parametrize("language", ["en", "hu"])
def test_a_form_never_misreads_a_decimal_comma(language):
    number, whole = NumberField(), WholeNumberField()
    with translation.override(language):
        for typed in ("1250,5", "1250.5", "1 250,5", "1,250.5", "1.250,5"):
            assert number.clean(typed) == Decimal("1250.5")
        for field, ambiguous in product((number, whole), ("1,250", "1.250")):
            with pytest.raises(ValidationError):
                field.clean(ambiguous)
        for stored in map(Decimal, ("1.125", "1250.50", "0.125")):  # shown, and saved unchanged
            assert number.clean(number.prepare_value(stored)) == stored
