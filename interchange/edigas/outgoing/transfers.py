"""TRAADV: the advice of a secondary trade that has taken effect."""

from django.utils.translation import gettext as _

from interchange.edigas import codes
from interchange.edigas.codes import V6
from interchange.edigas.incoming import transfers as names
from interchange.edigas.outgoing import writing
from interchange.edigas.outgoing.writing import Party, code_for, eic
from interchange.exchange.documents import Document
from interchange.exchange.xml import field, group
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal.errors import Conflict
from trading.secondary import queries
from trading.secondary.models import Kind, Status, Transfer


def advice(transfer: Transfer, viewer: Membership) -> Document:
    """From the viewer, or for an operator from the seller. It names whom the trade's page names."""
    if transfer.status != Status.APPROVED:
        raise Conflict(_("%s has not taken effect.") % transfer, code="not_effective")
    own, grade = viewer.organisation, transfer.kind_of_capacity
    known = {code: queries.named(transfer, side, viewer) for code, side in names.SIDES.items()}
    issuer = own if own in transfer.traders else transfer.traders[0]
    period = writing.interval(transfer.start, transfer.end)
    return writing.document(
        codes.TRANSFERS,
        "TransferAdvice_Document",
        [
            field(names.CONTRACT, number)
            for number in queries.contract_numbers(transfer, viewer)[:1]
        ],
        eic(names.ORIGINATOR, platform().eic if transfer.is_anonymous else transfer.traders[0].eic),
        field(names.DEAL, transfer.number),
        eic(names.POINT, transfer.point.eic),
        field(V6.unit("quantity"), code_for(grade.unit, codes.UNITS)),
        field(
            names.PROCEDURE, names.FIRST_COME if transfer.is_anonymous else names.OVER_THE_COUNTER
        ),
        field(names.TYPE, "A01" if transfer.kind == Kind.ASSIGNMENT else "A02"),
        [
            group(
                "Account",
                eic("identification", trader.eic),
                group(
                    "Period",
                    field("timeInterval", period),
                    field(names.DIRECTION, direction),
                    field(names.QUANTITY, transfer.quantity),
                    field(names.BUNDLED, code_for(grade.is_bundled, codes.YES_OR_NO)),
                    field(names.AVAILABILITY, code_for(grade.is_firm, codes.IS_FIRM)),
                ),
            )
            for direction, trader in known.items()
            if trader
        ],
        code="AMN",
        identification=f"TRAADV-{transfer.number}",
        validity=period,
        issuer=Party.of(issuer),
        recipient=Party.of(own if own in transfer.operators else transfer.operators[0]),
        at=transfer.decided_at,
    )
