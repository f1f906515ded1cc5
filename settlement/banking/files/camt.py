"""ISO 20022 camt.053. Versions 02 and 08, and those between, differ little in what is read."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from lxml import etree

from settlement.banking.files.content import (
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

NAMESPACE = re.compile(r"urn:iso:std:iso:20022:tech:xsd:(camt\.053\.001\.0[2-8])")
Element = Any


def read(text: str) -> list[Content]:
    root = _parse(text)
    namespace = etree.QName(root).namespace or ""
    if not (version := NAMESPACE.fullmatch(namespace)):
        message = _("This XML is no camt.053 statement of version 02 to 08. Its namespace: %s.")
        raise broken(message % (namespace[:80] or _("none")), "wrong_type")
    statements = _all(root, "BkToCstmrStmt/Stmt")
    entries = _all(root, "BkToCstmrStmt/Stmt/Ntry")
    lines = sum(len(_all(entry, "NtryDtls/TxDtls")) or 1 for entry in entries)
    require_within_limits(statements=len(statements), lines=lines)
    return [_statement(statement, version[1]) for statement in statements]


def _parse(text: str) -> Element:
    if "<!DOCTYPE" in text:
        raise broken(_("A bank statement has no DOCTYPE. Fetch the file from the bank again."))
    parser = etree.XMLParser(
        encoding="utf-8",  # it is decoded already, whatever it declares
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        return etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        raise broken(_("The XML is damaged or cut short: %s.") % str(error.msg)[:200]) from None


def _all(element: Element, path: str) -> list[Element]:
    return list(element.iterfind("/".join(f"{{*}}{step}" for step in path.split("/"))))


def _texts(element: Element, *paths: str) -> list[str]:
    found = ((each.text or "").strip() for path in paths for each in _all(element, path))
    return [text for text in found if text]


def _text(element: Element, *paths: str) -> str:
    return next(iter(_texts(element, *paths)), "")


def _place(element: Element) -> str:
    return _("Line %d") % element.sourceline


def _amount(element: Element, *paths: str, mark: str = "") -> tuple[Decimal, str]:
    """Signed by the element's own mark, or else by `mark`; and its currency."""
    node = next((each for path in paths for each in _all(element, path)), None)
    if node is None:
        raise broken(_("%s: the amount is missing.") % _place(element))
    figure = (node.text or "").strip()
    if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]{0,8})?|\.[0-9]{1,8}", figure):
        message = _("%(place)s: “%(text)s” is no amount. It must read like 1234.50.")
        raise broken(message % {"place": _place(node), "text": figure[:40]})
    mark = _text(element, "CdtDbtInd") or mark
    if mark not in ("CRDT", "DBIT"):
        raise broken(_("%s: the amount is marked neither CRDT nor DBIT.") % _place(node))
    amount = cents(Decimal(figure), _place(node))
    return amount if mark == "CRDT" else -amount, tidy(node.get("Ccy"), limit=10)


def _day(element: Element, *names: str) -> date:
    text = _text(element, *(f"{name}/{form}" for name in names for form in ("Dt", "DtTm")))
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        message = _("%(place)s: “%(text)s” is no date. It must read like 2027-01-31.")
        raise broken(message % {"place": _place(element), "text": text[:40]}) from None


def _balance(statement: Element, code: str, otherwise: dict[str, int]) -> Balance:
    """`otherwise` names the kinds that stand in for it, and which one of each to take."""
    for kind, index in {code: 0, **otherwise}.items():
        found = [b for b in _all(statement, "Bal") if _text(b, "Tp/CdOrPrtry/Cd") == kind]
        if found:
            return Balance(*_amount(found[index], "Amt"), _day(found[index], "Dt"))
    message = _("%(place)s: the statement lacks its balance %(code)s.")
    raise broken(message % {"place": _place(statement), "code": code})


def _statement(statement: Element, version: str) -> Content:
    return Content(
        format=version,
        identifier=tidy(_text(statement, "Id"), limit=70),
        account=tidy(_text(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id"), limit=70),
        opening=_balance(statement, "OPBD", {"PRCD": 0, "ITBD": 0}),  # ITBD: between pages
        closing=_balance(statement, "CLBD", {"ITBD": -1}),
        movements=tuple(
            _movement(entry)
            for entry in _all(statement, "Ntry")
            if _text(entry, "Sts/Cd", "Sts") not in ("PDNG", "INFO", "FUTR")
        ),
    )


def _movement(entry: Element) -> Movement:
    amount, currency = _amount(entry, "Amt")
    whole = Transfer(
        amount,
        is_reversal=_text(entry, "RvslInd").lower() in ("true", "1"),
        bank_reference=tidy(_text(entry, "AcctSvcrRef"), limit=140),
        text=tidy(*_texts(entry, "AddtlNtryInf", "NtryDtls/Btch/MsgId", "NtryDtls/Btch/PmtInfId")),
    )
    details = _all(entry, "NtryDtls/TxDtls")
    if len(details) == 1:
        transfers = [_transfer(details[0], whole, amount)]
    elif amounts := _batch(entry, details, amount, currency):
        transfers = [_transfer(d, whole, part) for d, part in zip(details, amounts, strict=True)]
    else:  # the parts do not explain the sum, so it stays one line
        parts = [_transfer(each, whole, amount) for each in details]
        texts = (text for part in parts for text in (part.text, part.end_to_end))
        transfers = [replace(whole, text=tidy(whole.text, *texts))]
    return Movement(_day(entry, "ValDt", "BookgDt"), currency, tuple(transfers))


def _batch(entry: Element, details: list[Element], total: Decimal, currency: str) -> list[Decimal]:
    paths = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
    if not all(_text(each, *paths) for each in details):
        return []
    parts = [_amount(each, *paths, mark=_text(entry, "CdtDbtInd")) for each in details]
    amounts = [amount for amount, unit in parts if unit == currency]
    return amounts if len(amounts) == len(parts) and sum(amounts) == total else []


def _transfer(details: Element, whole: Transfer, amount: Decimal) -> Transfer:
    is_reversal = whole.is_reversal or bool(_all(details, "RtrInf"))
    # A reversal keeps the roles of the payment that it takes back.
    party = "RltdPties/Dbtr" if (amount > 0) != is_reversal else "RltdPties/Cdtr"
    remittance = _texts(
        details,
        "RmtInf/Ustrd",
        "RmtInf/Strd/CdtrRefInf/Ref",
        "RmtInf/Strd/RfrdDocInf/Nb",
        "RmtInf/Strd/AddtlRmtInf",
        "AddtlTxInf",
        "RtrInf/AddtlInf",
    )
    return Transfer(
        amount,
        is_reversal=is_reversal,
        bank_reference=tidy(_text(details, "Refs/AcctSvcrRef"), limit=140) or whole.bank_reference,
        end_to_end=tidy(_text(details, "Refs/EndToEndId"), limit=140),
        name=tidy(_text(details, f"{party}/Nm", f"{party}/Pty/Nm"), limit=140),
        iban=squashed(_text(details, f"{party}Acct/Id/IBAN", f"{party}Acct/Id/Othr/Id"))[:34],
        text=tidy(*remittance) or whole.text,
    )
