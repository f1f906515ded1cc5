"""ISO 20022 pain.001: the payment order that the platform hands to its bank."""

from collections.abc import Sequence
from typing import Any

from django.utils import timezone
from lxml import etree
from sepaxml import SepaTransfer

from portal import time
from settlement.banking.models import Payout, PayoutOrder


def _address(party: dict[str, str]) -> dict[str, str]:
    from text_unidecode import unidecode  # as sepaxml does for names: SEPA takes Latin letters

    return {
        "street_name": unidecode(party["street"])[:70],
        "postcode": unidecode(party["postcode"])[:16],
        "town": unidecode(party["city"])[:35],
        "country": party["country"],
    }


def write(order: PayoutOrder, payouts: Sequence[Payout], payer: dict[str, str]) -> bytes:
    """Each payout is booked by itself, so that the statement names it."""
    settings = {"name": payer["name"], "IBAN": payer["iban"], "address": _address(payer)}
    file = SepaTransfer({**settings, "currency": order.currency, "batch": False}, order.version)
    for payout in payouts:
        file.add_payment(
            {
                "name": payout.payee["name"],
                "IBAN": payout.payee["iban"],
                "address": _address(payout.payee),
                "amount": int(payout.amount * 100),
                "description": payout.invoice.title,
                "execution_date": order.execution_date,
                "endtoend_id": payout.end_to_end,
            }
        )
    root = etree.fromstring(file.export(validate=False))
    _identify(root, order)
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _identify(root: Any, order: PayoutOrder) -> None:
    """Replace the library's random identifiers by ours, by which a bank refuses a second upload."""
    root.find(".//{*}MsgId").text = order.number
    root.find(".//{*}CreDtTm").text = timezone.localtime(time.now()).isoformat(timespec="seconds")
    for payment in root.iterfind(".//{*}PmtInf"):
        payment.find("{*}PmtInfId").text = payment.findtext(".//{*}EndToEndId")
        # Without a BIC, the SEPA guidelines ask for this word in the place of the payer's bank.
        node = payment.find("{*}DbtrAgt/{*}FinInstnId")
        for name in ("Othr", "Id"):
            node = etree.SubElement(node, etree.QName(etree.QName(root).namespace, name))
        node.text = "NOTPROVIDED"
