"""From an operator's inputs for a gas day to volumes, fees and the daily mail."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple, cast

from django.db.transaction import atomic
from django.urls import reverse
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.gas.models import MAX_QUANTITY
from auctions.mechanisms import linepack as mechanism
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import network_users
from portal import formats, money, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Invalid, refuse_faults
from portal.jobs import outbox
from portal.notices import operations as notices
from portal.notices.models import Topic
from trading.linepack import queries
from trading.linepack.models import UNIT, Allocation, Day, Service
from trading.linepack.operations import take_turn
from trading.secondary.checks import price_faults

KEY = "linepack:"  # how the keys of these ledger entries start
ALLOCATED = "linepack.allocated"  # the event, with the `day_id` of each new version
MAX_USERS = 2000
LOOK_BACK = timedelta(days=100)


class Figures(NamedTuple):
    """One user's, in kWh. Entry and exit are those of the gas day before."""

    eic: str
    entry: int
    exit: int
    limit: int


@dataclass(frozen=True)
class Inputs:
    gas_day: date
    offered: int
    positive_fee: Decimal
    negative_fee: Decimal
    users: Sequence[Figures]


def own_service(actor: Membership) -> Service:
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if not (service := queries.service_of(actor.organisation)):
        raise Conflict(_("Set up your linepack service first."), code="no_service")
    return service


@atomic
@scopes_disabled()
def allocate(*, actor: Membership, inputs: Inputs) -> Day:
    """Allocate at once. Other figures for an allocated day correct it; the same change nothing.

    A fault of one user's figures carries its `index`.
    """
    take_turn(actor.organisation_id)
    service = own_service(actor)
    refuse_faults(list(_faults(inputs)))
    earlier = queries.days().filter(organisation=service.operator, gas_day=inputs.gas_day).first()
    if earlier and earlier.currency != service.currency:
        message = _("This day was billed in %s. To correct it, set that currency again first.")
        raise Invalid.at("gas_day", message % earlier.currency, code="other_currency")
    before = (
        {row.organisation_id: row for row in queries.allocations_of(earlier)} if earlier else {}
    )
    day = Day(
        organisation=service.operator,
        gas_day=inputs.gas_day,
        version=earlier.version + 1 if earlier else 1,
        corrects=earlier,
        offered=inputs.offered,
        positive_fee=inputs.positive_fee,
        negative_fee=inputs.negative_fee,
        currency=service.currency,
        priority=service.priority,
        allocated_at=time.now(),
    )
    rows = _rows(day, inputs.users, before)
    if earlier and _given(earlier, list(before.values())) == _given(day, rows):
        return earlier
    for row, result in zip(rows, clear(day, rows), strict=True):
        row.requested, row.volume = result.requested, result.volume
        row.unit_fee, row.fee = result.unit_fee, result.fee
    day.save()
    Allocation.objects.bulk_create(rows)
    changed = changes(rows, before)
    ledger.post(*entries(day, changed, before))
    details = {"gas_day": day.gas_day, "version": day.version}
    audit.record(actor, "linepack.allocated", str(day), details=details)
    day = queries.versions().get(pk=day.pk)
    _tell(day, rows, changed)
    outbox.publish(ALLOCATED, day_id=day.pk)
    return day


def _faults(inputs: Inputs) -> Iterator[Fault]:
    today = queries.today()
    if not today - LOOK_BACK <= inputs.gas_day <= today:
        message = _("Give a gas day from %(first)s to today's, %(last)s.")
        span = {"first": formats.day(today - LOOK_BACK), "last": formats.day(today)}
        yield Fault("gas_day", message % span, "out_of_range")
    fees = {"positive_fee": inputs.positive_fee, "negative_fee": inputs.negative_fee}
    wrong = [*_quantity_faults(offered=inputs.offered), *price_faults(**fees)]
    yield from wrong
    if not wrong and max(fees.values()) * inputs.offered > money.MAX_AMOUNT:
        yield Fault("offered", _("The fee and the quantity together are too large."))
    if len(inputs.users) > MAX_USERS:
        yield Fault("users", _("A gas day has at most %d network users.") % MAX_USERS, "too_many")
        return
    named = network_users().filter(eic__in=[user.eic for user in inputs.users])
    known, seen = set(named.values_list("eic", flat=True)), set()
    for index, user in enumerate(inputs.users):
        own = list(_quantity_faults(entry=user.entry, exit=user.exit, limit=user.limit))
        if user.eic not in known:
            own.append(
                Fault("eic", _("No network user has the EIC %s.") % user.eic[:20], "unknown")
            )
        elif user.eic in seen:
            own.append(Fault("eic", _("%s is given twice for this day.") % user.eic, "repeated"))
        seen.add(user.eic)
        yield from (replace(fault, where={"index": index}) for fault in own)


def _quantity_faults(**quantities: int) -> Iterator[Fault]:
    message = _("Give a quantity from 0 to %s kWh.") % formats.number(MAX_QUANTITY)
    for name, quantity in quantities.items():
        if not 0 <= quantity <= MAX_QUANTITY:
            yield Fault(name, message, "out_of_range")


def _rows(day: Day, users: Sequence[Figures], before: Mapping[int, Allocation]) -> list[Allocation]:
    """One for each user that had been approved by that day. Notes the others on the day."""
    given, rows, missing = {user.eic: user for user in users}, [], []
    subscriptions: Any = queries.subscriptions(on=day.gas_day).filter(operator=day.organisation)
    for subscription in subscriptions.exclude(percent=None).order_by("pk"):
        user = subscription.organisation
        percent = subscription.percent if user.is_approved else Decimal(0)
        portfolio = subscription.portfolio
        if earlier := before.get(user.pk):  # a later suspension does not reach back
            percent, portfolio = earlier.proportion, earlier.portfolio
        if figures := given.pop(user.eic, None):
            rows.append(
                Allocation(
                    day=day,
                    organisation=user,
                    parties=[user.pk, day.organisation_id],
                    portfolio=portfolio,
                    entry=figures.entry,
                    exit=figures.exit,
                    limit=figures.limit,
                    proportion=percent,
                )
            )
        elif percent:
            missing.append(_missing(user, day))
    refuse_faults(missing)
    day.ignored = sorted(given)
    return rows


def _missing(user: Organisation, day: Day) -> Fault:
    message = _(
        "%(name)s (%(eic)s) requests linepack on %(day)s, and has no figures. "
        "To serve it nothing, give it a limit of 0."
    ) % {"name": user, "eic": user.eic, "day": formats.day(day.gas_day)}
    return Fault("users", message, "missing_user")


def _terms(day: Day) -> mechanism.Terms:
    priority = cast(mechanism.Priority, day.priority)
    return mechanism.Terms(day.offered, day.positive_fee, day.negative_fee, priority)


def _given(day: Day, rows: Sequence[Allocation]) -> tuple[Any, ...]:
    return _terms(day), day.currency, {row.figures for row in rows}


def clear(day: Day, rows: Sequence[Allocation]) -> list[mechanism.Allocation]:
    return mechanism.allocate(_terms(day), [row.figures for row in rows])


def changes(rows: Sequence[Allocation], before: Mapping[int, Allocation]) -> list[Allocation]:
    """Those whose volume, direction or fee differs from the version before."""

    def outcome(row: Allocation | None) -> tuple[Any, ...]:
        return (row.volume, row.imbalance > 0, row.fee, row.currency) if row and row.volume else ()

    return [row for row in rows if outcome(row) != outcome(before.get(row.organisation_id))]


def entries(
    day: Day, changed: Sequence[Allocation], before: Mapping[int, Allocation]
) -> Iterator[Entry]:
    """For the operator's invoice. A correction takes the earlier fee back in full."""
    charge = (Account.OPERATOR_UNBILLED, Account.OPERATOR_INCOME)
    for new in changed:
        for row, step, (debit, credit), text in (
            (before.get(new.organisation_id), "back", charge[::-1], _("Linepack of %s, corrected")),
            (new, "fee", charge, _("Linepack flexibility, gas day %s")),
        ):
            if row and row.fee:
                yield ledger.entry(
                    row.organisation_id,
                    row.fee,
                    row.currency,
                    debit=debit,
                    credit=credit,
                    key=f"{KEY}{day}:{step}",
                    value_date=day.gas_day,
                    description=text % formats.day(day.gas_day),
                    reference=str(day),
                    link=_link(day),
                    creditor_id=day.organisation_id,
                    details={"volume": row.volume, "unit": UNIT},
                )


def _link(day: Day) -> str:
    return f"{reverse('linepack-allocations')}?since={day.gas_day}&until={day.gas_day}"


def _line(row: Allocation) -> str:
    text = (
        _("%(name)s (%(portfolio)s): %(volume)s kWh taken from a long position, for %(fee)s.")
        if row.imbalance > 0
        else _("%(name)s (%(portfolio)s): %(volume)s kWh given to a short position, for %(fee)s.")
    )
    return (text if row.volume else _("%(name)s (%(portfolio)s): nothing.")) % {
        "name": row.organisation,
        "portfolio": row.portfolio,
        "volume": formats.number(row.volume),
        "fee": formats.money(row.fee, row.currency),
    }


def _tell(day: Any, rows: Sequence[Allocation], changed: Sequence[Allocation]) -> None:
    """The operator gets every volume (Art. 28.v), and a user its own."""
    subject = (
        _("Corrected linepack at %(operator)s for the gas day %(day)s")
        if day.corrects_id
        else _("Linepack at %(operator)s for the gas day %(day)s")
    ) % {"operator": day.organisation, "day": formats.day(day.gas_day)}
    total = _(
        "Of %(offered)s kWh offered each way, long users have %(long)s kWh and short users "
        "%(short)s kWh."
    ) % {name: formats.number(getattr(day, name)) for name in ("offered", "long", "short")}
    whole = "\n".join([total, "", *map(_line, rows)])
    for whom, body, link in (
        (day.organisation, whole, day.get_absolute_url()),
        *((row.organisation, _line(row), _link(day)) for row in changed),
    ):
        notices.send(
            whom, key=f"{KEY}{day}", topic=Topic.OPERATIONAL, subject=subject, body=body, link=link
        )
