"""Invoices to pay, and statements as a bank would write them."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from types import SimpleNamespace
from xml.sax.saxutils import escape

from django.utils import timezone
from django_q.models import OrmQ

from portal.documents.uploads import Upload
from portal.jobs import queue
from portal.notices.models import Notice
from settlement.banking.importing import import_statements
from settlement.banking.models import Line, Statement
from settlement.dunning.operations import set_reference_rate
from settlement.invoicing.operations import run_month
from settlement.invoicing.queries import invoices
from settlement.payments.methods import record_method
from settlement.payments.operations import record_payment

JANUARY = date(2027, 1, 1)
STRANGER = "CH9300762011623852957"  # no member has this account
MONEY_JOBS = tuple(
    f"settlement.{name}"
    for name in ("payments", "banking", "dunning", "disputes", "invoicing.credit_notes")
)


def work():
    """Run the jobs that move money, and drop the slow ones that make documents."""
    while package := OrmQ.objects.order_by("pk").first():
        if package.task["args"][0].startswith(MONEY_JOBS):
            queue.run(*package.task["args"])
        package.delete()


def go(world, month, day, hour=10):
    """Move to that local time of 2027, and let the portal do what is due."""
    zone = timezone.get_default_timezone()
    world.clock.run(datetime.combine(date(2027, month, day), time(hour), zone))
    work()


def today(world):
    return timezone.localdate(world.clock.now)


def payer(world, name="Trader", *, by="transfer", country="IT", **options):
    actor = world.bidder(name, country=country, **options)
    if by == "transfer":
        record_method(actor=world.admin, organisation=actor.organisation, method=by, reason="Paper")
    return actor


def bill(world, *purchases):
    """An invoice for each (actor, net amount), issued on 15 January and due on the 22nd."""
    issued = []
    for actor, net in purchases:
        go(world, 1, 15)
        world.sale(actor, price=f"{Decimal(net) / 25:.2f}")
        issued += run_month(actor=world.admin, month=JANUARY, early=True)
    return issued


def left(invoice):
    return invoices().get(pk=invoice.pk).open_amount


def pay(world, invoice, amount=None, *, day=None, reference="By hand"):
    entry = record_payment(
        actor=world.admin,
        invoice=invoice,
        amount=Decimal(amount or abs(left(invoice))),
        value_date=day or today(world),
        reference=reference,
    )
    work()
    return entry


def set_rate(world, rate="0.0215", start=JANUARY):
    set_reference_rate(actor=world.admin, start_date=start, rate=Decimal(rate))
    work()


def told(actor):
    return " | ".join(
        f"{n} {n.body}" for n in Notice.objects.filter(organisation=actor.organisation)
    )


def transfer(amount, text="", actor=None, **facts):
    known = {"iban": actor.organisation.iban, "name": actor.organisation.name} if actor else {}
    usual = {"iban": "", "name": "", "reference": "", "end_to_end": "", "reversal": False}
    return SimpleNamespace(amount=Decimal(amount), text=text, **usual | known | facts)


def _tag(path, text):
    for name in reversed(path.split("/")) if text else ():
        text = f"<{name}>{text}</{name}>"
    return text


def _money(amount, currency="EUR"):
    mark = "DBIT" if amount < 0 else "CRDT"
    return f'<Amt Ccy="{currency}">{abs(amount):.2f}</Amt><CdtDbtInd>{mark}</CdtDbtInd>'


def camt(account, day, *entries, opening=0, currency="EUR", since=None):
    """Version 08. An entry is a transfer, or a list of them for a batch."""
    batches = [entry if isinstance(entry, list) else [entry] for entry in entries]
    closing = opening + sum(each.amount for batch in batches for each in batch)
    body = _tag("Id", f"Statement {day}") + _tag("Acct/Id/IBAN", account)
    for code, amount, on in (("OPBD", opening, since or day), ("CLBD", closing, day)):
        kind = _tag("Tp/CdOrPrtry/Cd", code)
        body += _tag("Bal", kind + _money(amount, currency) + _tag("Dt/Dt", str(on))) + "\n"
    for batch in batches:
        details = ""
        for each in batch:
            side = "Dbtr" if (each.amount > 0) != each.reversal else "Cdtr"
            party = _tag(f"{side}/Pty/Nm", escape(each.name)) + _tag(
                f"{side}Acct/Id/IBAN", each.iban
            )
            details += _tag(
                "TxDtls",
                _tag("Refs/EndToEndId", each.end_to_end)
                + _money(each.amount, currency)
                + _tag("RltdPties", party)
                + _tag("RmtInf/Ustrd", escape(each.text)),
            )
        head = _money(sum(each.amount for each in batch), currency)
        head += _tag("RvslInd", "true" * batch[0].reversal) + _tag("Sts/Cd", "BOOK")
        head += _tag("ValDt/Dt", str(getattr(batch[0], "day", day)))
        head += _tag("AcctSvcrRef", batch[0].reference)
        body += _tag("Ntry", head + _tag("NtryDtls", details)) + "\n"
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">\n'
        f"{_tag('BkToCstmrStmt/Stmt', body)}\n</Document>\n"
    ).encode()


def mt940(account, day, *transfers, opening=0):
    def figure(amount):
        return f"{abs(amount):.2f}".replace(".", ",")

    def balance(amount):
        return f"{'D' if amount < 0 else 'C'}{day:%y%m%d}EUR{figure(amount)}"

    lines = [":20:TEST", f":25:{account}", ":28C:7/1", f":60F:{balance(opening)}"]
    for each in transfers:
        mark = ("RD" if each.amount > 0 else "RC") if each.reversal else "DC"[each.amount > 0]
        reference = f"//{each.reference}" if each.reference else ""
        lines.append(f":61:{day:%y%m%d%m%d}{mark}{figure(each.amount)}NTRFNONREF{reference}")
        text = f":86:/NAME/{each.name}/IBAN/{each.iban}/EREF/{each.end_to_end}/REMI/{each.text}"
        lines += [text[start : start + 65] for start in range(0, len(text), 65)]
    lines += [f":62F:{balance(opening + sum(each.amount for each in transfers))}", "-"]
    return "\r\n".join(lines).encode()


def take_in(world, content):
    imported = import_statements(actor=world.admin, file=Upload("statement", content))
    work()
    return imported


def bank(world, *entries, write=camt, days_ago=0):
    """Import the next statement of the platform's account."""
    last = Statement.objects.order_by("pk").last()
    day = today(world) - timedelta(days=days_ago)
    account = world.admin.organisation.iban
    return take_in(world, write(account, day, *entries, opening=last.closing if last else 0))


def last_line():
    return Line.objects.latest("pk")
