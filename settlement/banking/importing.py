"""Takes in a file of statements whole, or not at all."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.credit import CURRENCY
from participants.collateral.operations import OLDEST_MONEY, euros
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import codes, formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.models import Document
from portal.documents.operations import store
from portal.documents.uploads import Upload
from portal.jobs.queue import enqueue
from settlement.banking import matching, operations
from settlement.banking.files import swift
from settlement.banking.files.content import Content, broken, squashed
from settlement.banking.files.reading import read_statements
from settlement.banking.models import Line, Statement

KEY = "bank-statement:"
LATEST_VALUE = timedelta(days=10)  # a bank may give value some days after it books
MATCHED_AT_ONCE = 50  # the queue takes the rest
PREVIEWED = 100


@dataclass(frozen=True)
class Imported:
    statements: list[Statement]
    repeated: list[Statement]  # those that were there already


def _require_ours(content: Content, own: str) -> None:
    facts = {"statement": content.identifier, "account": content.account or _("no account")}
    account = squashed(content.account).removesuffix(CURRENCY)
    if own not in account and account != own[4:]:
        message = _(
            "Statement %(statement)s is for %(account)s. The platform’s account is %(own)s."
        )
        raise broken(message % {**facts, "own": codes.spaced_iban(own)}, "wrong_account")
    for part in (content.opening, content.closing, *content.movements):
        if (currency := part.currency) != CURRENCY:  # type: ignore[attr-defined]
            message = _("Statement %(statement)s has amounts in %(currency)s. Payments are in EUR.")
            raise broken(message % {**facts, "currency": currency or "?"}, "wrong_currency")


def _require_sound(content: Content) -> None:
    reached = content.opening.amount + sum(movement.amount for movement in content.movements)
    if reached != content.closing.amount:
        message = _(
            "Statement %(statement)s does not add up: its transfers lead to %(reached)s, and it "
            "closes at %(closing)s. Fetch it from the bank again."
        ) % {
            "statement": content.identifier,
            "reached": euros(reached),
            "closing": euros(content.closing.amount),
        }
        raise broken(message, "unbalanced")
    today = timezone.localdate(time.now())
    days = [(movement.value_date, LATEST_VALUE) for movement in content.movements]
    for day, leeway in [(content.closing.day, timedelta()), *days]:
        if not today - OLDEST_MONEY <= day <= today + leeway:
            message = _("Statement %(statement)s has the date %(day)s: ahead, or two years past.")
            facts = {"statement": content.identifier, "day": formats.day(day)}
            raise broken(message % facts, "impossible_date")


def checked(file: bytes) -> list[Content]:
    contents, own = read_statements(file), platform().iban
    for content in contents:
        _require_ours(content, own)
        _require_sound(content)
    return contents


def _statement(content: Content) -> Statement:
    """Its fingerprint leaves out all that a bank words differently in another format."""
    account = platform().iban
    movements = sorted(f"{each.value_date} {each.amount:.2f}" for each in content.movements)
    balances = f"{content.opening.amount + 0:.2f} {content.closing.amount + 0:.2f}"
    facts = " ".join([account, str(content.closing.day), balances, *movements])
    return Statement(
        fingerprint=hashlib.sha256(facts.encode()).hexdigest(),
        format=content.format,
        identifier=content.identifier,
        account=account,
        opening_date=content.opening.day,
        opening=content.opening.amount,
        closing_date=content.closing.day,
        closing=content.closing.amount,
    )


def _follows(later: Statement, earlier: Statement) -> bool:
    if earlier.closing_date != later.opening_date:
        return earlier.closing_date < later.opening_date
    return earlier.closing == later.opening != earlier.opening


def _lines(statement: Statement, content: Content) -> list[Line]:
    """Unsaved. Where statements overlap, a transfer that came before is held back."""
    lines = [
        Line(statement=statement, value_date=movement.value_date, **asdict(transfer))
        for movement in content.movements
        for transfer in movement.transfers
        if transfer.amount
    ]
    same_days = Line.objects.filter(value_date__in={line.value_date for line in lines})
    known, overlapping = defaultdict(list), {}
    for old in same_days.exclude(status=Line.Status.REPEATED).select_related("statement"):
        if not _follows(statement, old.statement) and not _follows(old.statement, statement):
            known[old.value_date, old.amount].append(old)
            overlapping[old.value_date, old.statement.format == swift.FORMAT] = old.statement
    is_swift = statement.format == swift.FORMAT
    for line in lines:
        alike = known[line.value_date, line.amount]
        if same := next((old for old in alike if _is_same(old, line)), None):
            alike.remove(same)
            line.status, line.note = Line.Status.REPEATED, _("It is on %s.") % same.statement
    for line in lines:
        alike = known[line.value_date, line.amount]
        unclear = [
            old.statement for old in alike if not (old.bank_reference and line.bank_reference)
        ]
        # The other format may show the same money as one sum, and under other references.
        other = overlapping.get((line.value_date, not is_swift)) or next(iter(unclear), None)
        if other and line.status == Line.Status.NEW:
            line.status, line.member = Line.Status.QUEUED, matching.holder_of(line)
            line.note = _("Statement %s overlaps, and may hold the same transfer.") % other
    return lines


def _is_same(old: Line, new: Line) -> bool:
    if old.bank_reference and new.bank_reference:
        return old.bank_reference == new.bank_reference
    return (old.iban, old.end_to_end, old.text) == (new.iban, new.end_to_end, new.text)


@transaction.atomic
def keep_file(*, actor: Membership, file: Upload) -> Document:
    """Check a file and archive it. Nothing is booked yet."""
    actor.require(Permission.SETTLE)
    last = checked(file.content)[-1]
    is_swift = last.format == swift.FORMAT
    return store(
        organisation=platform(),
        key=f"{KEY}{hashlib.sha256(file.content).hexdigest()}",
        title=_("Bank statement of %s") % formats.day(last.closing.day),
        filename=f"statement-{last.closing.day}.{'sta' if is_swift else 'xml'}",
        content=file.content,
        content_type="text/plain" if is_swift else "application/xml",
    )


def preview(document: Document) -> Iterator[tuple[Statement, list[Line]]]:
    """Each statement, saved if it is known, with what its first lines would do as things stand."""
    room = PREVIEWED
    for content in checked(bytes(document.content)):
        statement = _statement(content)
        if known := Statement.objects.filter(fingerprint=statement.fingerprint).first():
            yield known, []
            continue
        lines = _lines(statement, content)[:room]
        room -= len(lines)
        for line in lines:
            if line.status == Line.Status.NEW:
                found = matching.plan(line)
                line.status = Line.Status.QUEUED if found.problem else Line.Status.MATCHED
                line.note = str(found)
        yield statement, lines


def import_document(*, actor: Membership, document: Document) -> Imported:
    """Each line is booked in a transaction of its own, so that no bid waits for a long file."""
    imported = _take_in(actor, document)
    operations.match_new(limit=MATCHED_AT_ONCE)
    return imported


def import_statements(*, actor: Membership, file: Upload) -> Imported:
    return import_document(actor=actor, document=keep_file(actor=actor, file=file))


@transaction.atomic
def _take_in(actor: Membership, document: Document) -> Imported:
    actor.require(Permission.SETTLE)
    contents, imported = checked(bytes(document.content)), Imported([], [])
    operations.lock()
    for content in contents:
        statement = _statement(content)
        if known := Statement.objects.filter(fingerprint=statement.fingerprint).first():
            imported.repeated.append(known)
            continue
        statement.document, statement.imported_by = document, actor.user
        statement.imported_at = time.now()
        statement.save()
        lines = Line.objects.bulk_create(_lines(statement, content))
        details = {"lines": len(lines), "closing": statement.closing}
        audit.record(actor, "bank_statement.imported", str(statement), details=details)
        imported.statements.append(statement)
    if imported.statements:
        enqueue(operations.match_rest)
    return imported
