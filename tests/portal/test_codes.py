import csv

import pytest
from django.core.exceptions import ValidationError

from portal import codes


def is_eic(text):
    try:
        return bool(codes.read_eic(text))
    except ValidationError:
        return False


def test_real_eics_are_judged_as_their_check_characters_say(reference):
    with (reference / "real/eic-codes.csv").open() as file:
        expected = {r["eic"]: r["check_character_valid"] == "true" for r in csv.DictReader(file)}
    assert {code: is_eic(code) for code in expected} == expected
    assert not all(expected.values())


def test_spaces_and_lower_case_are_accepted():
    assert codes.read_eic(" 10ych-swissgrid z") == "10YCH-SWISSGRIDZ"
    assert codes.read_iban("ch93 0076 2011 6238 5295 7") == "CH9300762011623852957"


@pytest.mark.parametrize(
    ("text", "country", "plain"),
    [
        ("de 136 695 976", "DE", "DE136695976"),
        ("136695976", "DE", "DE136695976"),
        ("CHE-107.787.577", "CH", "CHE107787577MWST"),
        ("094259216", "GR", "EL094259216"),
        ("600 123 456", "XK", "600123456"),
    ],
)
def test_a_vat_number_is_read_in_its_countrys_format(text, country, plain):
    assert codes.read_vat_number(text, country=country) == plain


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (codes.read_eic, "10YCH-SWISSGRID", "this has 15"),
        (codes.read_eic, "10YCH-SWISSGRIDY", "check character"),
        (codes.read_eic, "10YCH_SWISSGRIDZ", "only letters"),
        (codes.read_iban, "CH9400762011623852957", "check digits"),
        (lambda text: codes.read_vat_number(text, country="DE"), "DE136695975", "check digits"),
        (lambda text: codes.read_vat_number(text, country="LU"), "DE136695976", "country"),
    ],
)
def test_a_wrong_code_says_what_is_wrong(read, text, cause):
    with pytest.raises(ValidationError, match=cause):
        read(text)


def test_acer_codes_and_telephone_numbers_are_read_as_people_type_them():
    assert codes.read_acer_code(" a0001234x .lu") == "A0001234X.LU"
    assert codes.read_phone("0041 (0)44 000-00-00") == "+41 44 000 00 00"
    with pytest.raises(ValidationError, match="a full stop"):
        codes.read_acer_code("A0001234X-LU")
    with pytest.raises(ValidationError, match="country code"):
        codes.read_phone("044 000 00 00")
