"""Identifiers with check characters. Each reader accepts spaces and lower case, returns the
plain form, and says what is wrong with a bad one."""

import re

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from stdnum import exceptions, iban, vatin
from stdnum.eu import eic
from stdnum.util import get_cc_module

EIC_LENGTH = 16
ACER_CODE_LENGTH = 12


def as_code(text: str) -> str:
    """In capitals, without spaces."""
    return "".join(text.split()).upper()


def read_eic(text: str) -> str:
    code = as_code(text)
    if len(code) != EIC_LENGTH:
        raise ValidationError(_("An EIC has 16 characters, and this has %d.") % len(code))
    try:
        return str(eic.validate(code))
    except exceptions.InvalidChecksum:
        message = _("The EIC's check character does not match. Look for a mistyped character.")
    except exceptions.ValidationError:
        message = _("An EIC holds only letters, digits and hyphens, and does not end in a hyphen.")
    raise ValidationError(message)


def read_iban(text: str) -> str:
    code = as_code(text)
    try:
        return str(iban.validate(code))
    except exceptions.InvalidChecksum:
        message = _("The IBAN's check digits do not match. Look for a mistyped or missing digit.")
    except exceptions.ValidationError:
        message = _(
            "This is no IBAN. It starts with a country code, and has that country's length."
        )
    raise ValidationError(message)


def read_vat_number(text: str, *, country: str) -> str:
    """The number with its country prefix. Where a country has no known format, any is taken."""
    code = as_code(text)
    prefix = "EL" if country == "GR" else country
    if get_cc_module(country, "vat") is None:
        return code
    if country == "CH" and not code.endswith(("MWST", "TVA", "IVA", "TPV")):
        code += "MWST"  # the Swiss register shows the number without its VAT suffix
    failure: Exception | None = None
    for candidate in dict.fromkeys([code, prefix + code]):
        if candidate.startswith((prefix, country)):
            try:
                return str(vatin.validate(candidate))
            except exceptions.ValidationError as error:
                failure = failure or error
    if isinstance(failure, exceptions.InvalidChecksum):
        raise ValidationError(_("The VAT number's check digits do not match."))
    message = _("This is not the format of a VAT number from the country of the address (%s).")
    raise ValidationError(message % country)


def read_acer_code(text: str) -> str:
    """The form is that of ACER's REMIT schemas. ACER publishes no check character."""
    code = as_code(text)
    if len(code) != ACER_CODE_LENGTH:
        message = _("An ACER code has 12 characters, such as A0001234X.LU, and this has %d.")
        raise ValidationError(message % len(code))
    if not re.fullmatch(r"[A-Z0-9_]{9}\.[A-Z]{2}", code):
        raise ValidationError(
            _("An ACER code is nine letters or digits, a full stop, and a country's two letters.")
        )
    return code


def read_phone(text: str) -> str:
    """An international number, grouped as it was typed."""
    number = " ".join(re.sub(r"\(0\)|[()./-]", " ", text).split())
    number = re.sub(r"^(00|\+) ?", "+", number)
    if not re.fullmatch(r"\+[1-9][0-9]{6,14}", number.replace(" ", "")):
        raise ValidationError(_("Give the number with its country code, such as +352 20 00 00."))
    return number


def validate_eic(code: str) -> None:
    read_eic(code)


def spaced_iban(code: str) -> str:
    return str(iban.format(code))
