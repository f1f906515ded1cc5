"""NOMINT: a gas day's linepack volumes, as trades with the operator (RBP Art. 28.iv)."""

from auctions.mechanisms.gas_calendar.days import day_period
from auctions.points.models import Point
from interchange.edigas import codes
from interchange.edigas.outgoing import writing
from interchange.edigas.outgoing.writing import Party, eic
from interchange.exchange.documents import Document
from interchange.exchange.xml import Part, field, group
from participants.organisations.queries import platform
from trading.linepack.models import Allocation, Day
from trading.linepack.queries import allocations_of

CLEARING_RESPONSIBLE = "ZUM"  # the role that nominates trades for others


def linepack(day: Day) -> Document:
    """Directions are the operator's: it takes in what a long user gives.

    A correction is the next version of the same document, and states every portfolio again.
    """
    operator, period = day.organisation, writing.interval(*day_period(day.gas_day))
    return writing.document(
        codes.NOMINATIONS,
        "Nomination_Document",
        group(
            "Internal_Account",
            eic("internalAccount", operator.eic),
            group(
                "ConnectionPoint",
                _trading_point(day),
                field("measureUnit.unitOfMeasureCode", "KW2"),  # kWh for the gas day
                [_trade(row, volume, period) for row, volume in _volumes(day)],
            ),
        ),
        code="03G",
        identification=f"LP-{operator.eic}-{day.gas_day:%Y%m%d}",
        version=min(day.version, codes.MAX_VERSION),
        validity=period,
        issuer=Party(platform().eic, CLEARING_RESPONSIBLE),
        recipient=Party.of(operator),
        at=day.allocated_at,
    )


def _volumes(day: Day) -> list[tuple[Allocation, int]]:
    """A portfolio that only the version before had is nominated at zero."""
    before = allocations_of(day.corrects) if day.corrects else ()
    volumes = {(row.organisation_id, row.portfolio): (row, 0) for row in before}
    for row in allocations_of(day):
        volumes[row.organisation_id, row.portfolio] = row, row.volume
    return list(volumes.values())


def _trading_point(day: Day) -> Part:
    own = Point.objects.filter(kind=Point.Kind.TRADING, operators__organisation=day.organisation)
    if len(eics := set(own.values_list("eic", flat=True))) == 1:
        return eic("identification", eics.pop())
    return field("identification", "LINEPACK", codingScheme=codes.OPERATORS_CODE)


def _trade(row: Allocation, volume: int, period: str) -> Part:
    scheme = codes.EIC if row.portfolio == row.organisation.eic else codes.OPERATORS_CODE
    return group(
        "External_Account",
        field("externalAccount", row.portfolio, codingScheme=scheme),
        group(
            "Period",
            field("timeInterval", period),
            field("direction.gasDirectionCode", codes.OUTPUT if row.imbalance < 0 else codes.INPUT),
            field("quantity.amount", volume),
        ),
    )
