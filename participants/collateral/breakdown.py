"""What gives and what holds each euro of a credit limit (CH-IT Art. 21)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db import models
from django.db.models import Max
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.collateral import credit
from participants.guarantees import validity
from participants.ledger import queries as ledger
from participants.ledger.models import Account
from portal import formats
from portal.money import rounded

MOST_LINES = 15  # of one kind; the rest is summed up


class Kind(models.TextChoices):
    DEPOSIT = "deposit", _("Cash deposit")
    GUARANTEE = "guarantee", _("Guarantee")
    INVOICED = "invoiced", _("Unpaid invoice")
    UNBILLED = "unbilled", _("Not yet invoiced")
    TAX = "tax", _("Taxes not yet invoiced")
    SURPLUS = "surplus", _("Owed to you, and no collateral")
    HELD = "held", _("Held for bids")


@dataclass(frozen=True)
class Line:
    """Collateral is above zero, and what holds it is below."""

    kind: Kind
    amount: Decimal
    reference: str = ""
    link: str = ""
    note: str = ""


def lines(position: credit.Position, now: datetime) -> Iterator[Line]:
    """They add up to collateral less outstanding."""
    organisation = position.organisation
    yield Line(Kind.DEPOSIT, position.deposit)
    book = validity.book(organisation.pk)
    for guarantee in book.accepted:
        amount, cause = book.judge(guarantee, now, timezone.localdate(now))
        note = str(cause.label) if cause else ""
        yield Line(Kind.GUARANTEE, amount, guarantee.number, guarantee.get_absolute_url(), note)
    yield from _by_reference(position, Kind.INVOICED, position.invoiced)
    yield from _by_reference(position, Kind.UNBILLED, position.unbilled)
    if position.unbilled_tax:
        one_rate = position.unbilled_tax == rounded(position.unbilled * position.tax_rate)
        note = formats.percent(position.tax_rate) if one_rate else ""
        yield Line(Kind.TAX, -position.unbilled_tax, note=note)
    if position.surplus:
        yield Line(Kind.SURPLUS, -position.surplus)
    running = Decimal(0)
    for hold in credit.holds(organisation).filter(currency=position.currency):
        share = rounded(running + hold.amount) - rounded(running)
        running += hold.amount
        yield Line(Kind.HELD, -share, hold.reference, hold.link)


def _by_reference(position: credit.Position, kind: Kind, total: Decimal) -> Iterator[Line]:
    account = Account(kind.value)
    entries = ledger.on_account(account).filter(
        organisation=position.organisation, currency=position.currency
    )
    if account == Account.UNBILLED:  # an invoice moves the sum of its lines to INVOICED
        entries = entries.filter(open_item__isnull=False)
    sums = entries.values("reference").annotate(open=ledger.net_debit(account), url=Max("link"))
    for row in sums.exclude(open=0).order_by("-open", "reference")[:MOST_LINES]:
        total -= row["open"]
        yield Line(kind, -row["open"], row["reference"], row["url"])
    if total:
        link = f"{reverse('ledger')}?account={account}&search={position.organisation.eic}"
        yield Line(kind, -total, str(_("All others")), link)
