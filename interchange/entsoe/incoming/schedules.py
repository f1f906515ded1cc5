"""Schedule_MarketDocument: a holder's nominations, for each border and day that it covers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, partial

from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.network.models import Border
from auctions.rights import ledger, queries
from auctions.rights.days import BorderDay
from auctions.rights.models import Nomination
from auctions.rights.operations import nominate
from interchange.entsoe import parts
from interchange.entsoe.incoming import curves, fields
from interchange.entsoe.incoming.domains import Domains
from interchange.entsoe.incoming.findings import Findings
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import operators_of
from portal import formats
from portal.errors import Conflict, Fault
from portal.periods import Slot

MAX_DAYS = 31
_PERIOD = "schedule_Time_Period.timeInterval"
_DOCUMENT = f"""process.processType process.classificationType {_PERIOD} {fields.SUBJECT}
    matching_Time_Period.timeInterval TimeSeries"""
_SERIES = f"""mRID version businessType product objectAggregation in_Domain.mRID out_Domain.mRID
    marketEvaluationPoint.mRID in_MarketParticipant.mRID out_MarketParticipant.mRID
    marketAgreement.type marketAgreement.mRID connectingLine_RegisteredResource.mRID
    {fields.unit_names("")} curveType Period Reason"""


@dataclass
class _Day:
    """What the series say of one border and day."""

    megawatts: dict[int, int] = field(default_factory=dict)  # by slot number
    series: dict[str, None] = field(default_factory=dict)
    agreements: set[tuple[str, int]] = field(default_factory=set)  # with a slot number


def take(actor: Membership, document: Node) -> Done:
    fields.check_header(actor, document, types=["A01", "A30"], others=_DOCUMENT)
    start, end = fields.limited_interval(document, _PERIOD, days=MAX_DAYS)
    reader, findings = curves.Curves(start, end, gaps=False), Findings()
    days: defaultdict[BorderDay, _Day] = defaultdict(_Day)
    candidates = cache(partial(_candidates, actor.organisation, start, end))
    calendar = cache(partial(_calendar, start, end))

    def read(name: str, series: Node) -> None:
        series.only(_SERIES)
        series.expect("businessType", "A03", code="wrong_business")
        fields.require_active_power(series)
        for side in ("in_MarketParticipant.mRID", "out_MarketParticipant.mRID"):
            if series.optional(side) not in ("", actor.organisation.eic):
                message = _("The holder nominates on both sides of the border (A:A, Art. 36.2).")
                raise series.invalid(message, side, code="not_a_to_a")
        border = _border(actor.organisation, series, candidates(**fields.zones(series)))
        grid, day_at = calendar(border)
        agreement = series.optional("marketAgreement.mRID")
        for index, megawatts in reader.read(series, grid, curves.whole_megawatts).items():
            day, number = days[day_at[index]], grid.slots[index].number
            if (agreement, number) in day.agreements:
                message = _("Another series has the same border, agreement and time.")
                raise series.invalid(message, code="repeated_series")
            day.agreements.add((agreement, number))
            day.megawatts[number] = day.megawatts.get(number, 0) + megawatts
            day.series[name] = None

    findings.read_each(document, "TimeSeries", read)
    Domains().require_borders(document, (where.border for where in days))
    operators = operators_of({where.border.code for where in days})
    fields.require_receiver(document, *(operator.eic for operator in operators))
    ledger.lock(*(where.border.place_key for where in days))
    made: list[tuple[BorderDay, Nomination]] = []
    warnings: list[Fault] = []
    for where, day in days.items():
        # Systems send zeros for the direction and the days in which they hold nothing.
        if any(day.megawatts.values()) or _holds(actor.organisation, where.border, *where.bounds):
            warnings += _displaced(actor.organisation, where, day)
            with findings.of(*day.series, locate=partial(_locate, where)):
                nomination = nominate(
                    actor=actor,
                    border=where.border,
                    day=where.day,
                    quantities=[day.megawatts.get(slot.number) for slot in where.slots],
                    cause=Nomination.Cause.MESSAGE,
                )
                made.append((where, nomination))
    findings.refuse()
    if not made:
        raise Conflict(_("You hold no rights on these borders and days."), code="no_rights")
    summary = " ".join(
        _("%(volume)s MWh nominated on %(border)s for %(day)s.")
        % {"volume": formats.number(n.volume), "border": n.border, "day": formats.day(n.day)}
        for _where, n in made
    )
    return Done(summary, reverse("nominate", args=made[0][0].address), warnings)


def _displaced(holder: Organisation, where: BorderDay, day: _Day) -> Iterator[Fault]:
    """A sender may expect that a document for another agreement adds to what stands."""
    if earlier := queries.versions(holder, where).first():
        stood = earlier.quarters[:: where.border.market.slot_minutes // 15]
        if any(stood[number - 1] not in (0, mw) for number, mw in day.megawatts.items()):
            message = _("This replaces what you had nominated on %(border)s for %(day)s.")
            facts = {"border": where.border, "day": formats.day(where.day)}
            yield Fault("", message % facts, "replaced")


def _holds(holder: Organisation, border: Border, start: datetime, end: datetime) -> bool:
    return any(run.quantity for run in ledger.held(holder.pk, border.place_key, start, end))


def _candidates(
    holder: Organisation, start: datetime, end: datetime, **zones: str
) -> dict[Border, bool]:
    """Several markets or subsets may join two zones. Each, and whether the holder has rights."""
    found = queries.borders().filter(**zones)
    return {border: _holds(holder, border, start, end) for border in found}


def _border(holder: Organisation, series: Node, joining: dict[Border, bool]) -> Border:
    if not joining:
        message = _("No border leads from this out_Domain to this in_Domain.")
        raise series.invalid(message, "in_Domain.mRID", code="wrong_direction")
    for border in joining:
        if series.optional("marketAgreement.mRID") == parts.agreement_id(holder, border):
            return border
    candidates = [border for border, is_held in joining.items() if is_held] or [*joining][:1]
    if len(candidates) == 1:
        return candidates[0]
    agreements = {parts.agreement_id(holder, border): border for border in candidates}
    if not series.optional("marketAgreement.mRID"):
        message = _("You hold rights on several borders between these zones. Name one: %s.")
        message %= ", ".join(agreements)
        raise series.invalid(message, "marketAgreement.mRID", code="wrong_agreement")
    return series.choice("marketAgreement.mRID", agreements, code="wrong_agreement")


def _calendar(
    start: datetime, end: datetime, border: Border
) -> tuple[curves.Grid, list[BorderDay]]:
    """The slots of the days that the period touches, and each slot's day."""
    market = border.market
    days = [BorderDay(border, day) for day in curves.days(start, end, market)]
    grid = curves.Grid([slot for day in days for slot in day.slots], market.zone)
    return grid, [day for day in days for _slot in day.slots]


def _locate(where: BorderDay, fault: Fault) -> tuple[list[str], Slot | None]:
    number = int(fault.where.get("slot", 0))
    return [], where.slots[number - 1] if number else None
