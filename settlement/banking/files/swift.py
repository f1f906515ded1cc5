"""SWIFT MT940. The library reads the fields; what it would pass over in silence is refused here."""

import re
from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from mt940.models import Transactions
from mt940.options import Options
from stdnum import iban

from settlement.banking.files.content import (
    MAX_TEXT,
    Balance,
    Content,
    Movement,
    Transfer,
    broken,
    cents,
    require_within_limits,
    squashed,
    tidy,
)

FORMAT = "MT940"
_BALANCE = r"[CD][0-9]{6}[A-Z]{3}[0-9]{1,14}(,[0-9]*)?"
_SHAPES = {
    "60": re.compile(_BALANCE, re.IGNORECASE),
    "62": re.compile(_BALANCE, re.IGNORECASE),
    "61": re.compile(
        r"[0-9]{6}([0-9 ]{4})?R?[CD][A-Z]? ?[0-9]{1,14}(,[0-9]*)?[A-Z][A-Z0-9 ]{3}.*", re.IGNORECASE
    ),
}
_TAG = re.compile(r":([0-9]{2})[A-Z]?:(.*)")
_IBAN = re.compile(r"(?<![A-Z0-9])[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}")
_WRAP = 65  # characters in a line of field 86
_TEXTS = ("transaction_details", "purpose", "additional_purpose", "extra_details")


def is_mt940(text: str) -> bool:
    return bool(re.search(r"(^|[\r\n]|\{4:)[ \t]*:(20|60F|61):", text))


def read(text: str) -> list[Content]:
    blocks = _blocks(text.replace("{4::", "{4:\n:"))
    lines = sum(line.startswith(":61:") for block in blocks.values() for line in block)
    require_within_limits(statements=len(blocks), lines=lines)
    return [_statement(block, _("Line %d") % number) for number, block in blocks.items()]


def _blocks(text: str) -> dict[int, list[str]]:
    """Each statement from field 20 to its closing balance, by the number of its first line."""
    blocks: dict[int, list[str]] = {}
    block: list[str] | None = None
    for number, raw in enumerate(re.split(r"\r\n|[\r\n]", text), 1):
        line = raw.strip() if raw.lstrip().startswith(":") else raw.rstrip()
        tag = _TAG.fullmatch(line)
        name = tag[1] if tag else ""
        place = {"number": number, "text": tidy(line, limit=60)}
        if name == "20":
            if block is not None:
                raise broken(_("Line %d: the statement before has no closing balance.") % number)
            block = blocks[number] = []
        if tag and name in _SHAPES:
            if block is None:
                message = _("Line %(number)d: “%(text)s” stands outside any statement (field 20).")
                raise broken(message % place)
            if not _SHAPES[name].fullmatch(tag[2].strip()):
                message = _(
                    "Line %(number)d: “%(text)s” is damaged. Dates read like 270131, and amounts "
                    "like 1234,50."
                )
                raise broken(message % place)
        if block is not None:
            block.append(line[:MAX_TEXT])
        if name == "62":
            block = None
    if block is not None:
        raise broken(_("The file is cut short: its last statement has no closing balance."))
    return blocks


def _statement(block: list[str], place: str) -> Content:
    parsed = Transactions(options=Options.all())
    try:
        parsed.parse("\n".join(block))
    except (RuntimeError, ValueError, ArithmeticError, LookupError) as error:
        cause = error.args[-1] if isinstance(error, RuntimeError) else error
        message = _("%(place)s: the statement that starts here has a damaged field: %(cause)s.")
        raise broken(message % {"place": place, "cause": tidy(str(cause), limit=80)}) from None
    opening = _balance(parsed.data, "opening_balance", place)
    account = tidy(parsed.data.get("account_identification"), limit=70)
    number = parsed.data.get("statement_number")
    return Content(
        format=FORMAT,
        identifier=tidy(parsed.data.get("transaction_reference"), number, limit=70),
        account=account,
        opening=opening,
        closing=_balance(parsed.data, "closing_balance", place),
        movements=tuple(
            Movement(
                _day(each.data["date"]), opening.currency, (_transfer(each.data, account, place),)
            )
            for each in parsed
        ),
    )


def _day(day: date) -> date:
    return date(day.year, day.month, day.day)


def _balance(data: dict[str, Any], name: str, place: str) -> Balance:
    found = data.get(f"final_{name}") or data.get(f"intermediate_{name}") or data.get(name)
    if not found:
        raise broken(_("%s: the statement that starts here has no opening balance.") % place)
    amount = found.amount
    return Balance(cents(amount.amount, place), amount.currency.upper(), _day(found.date))


def _unwrapped(text: str | None) -> str:
    """A full line was cut in mid-word, and a shorter one ended."""
    lines = (text or "").split("\n")
    return "".join(line if len(line) in (_WRAP, _WRAP - 4) else f"{line} " for line in lines)


def _transfer(data: dict[str, Any], account: str, place: str) -> Transfer:
    text = tidy(*(_unwrapped(data.get(name)) for name in _TEXTS), data.get("customer_reference"))

    def coded(word: str) -> str:
        found = re.search(f"/{word}/([^/]*)", text)
        return found[1] if found else ""

    stated = squashed(data.get("applicant_iban") or data.get("gvc_applicant_iban") or "")
    mentioned = {code for code in _IBAN.findall(text) if iban.is_valid(code)}
    others = [code for code in mentioned if code not in squashed(account)]
    return Transfer(
        cents(data["amount"].amount, place),
        is_reversal=data["status"].upper().startswith("R") or data["id"].upper()[1:] == "RTI",
        bank_reference=tidy(data.get("bank_reference"), limit=140),
        end_to_end=tidy(data.get("end_to_end_reference") or coded("EREF"), limit=140),
        name=tidy(data.get("applicant_name") or coded("NAME"), limit=140),
        iban=(stated or (others[0] if len(others) == 1 else ""))[:34],
        text=text,
    )
