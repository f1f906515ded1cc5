"""What the queue sends after a curtailment. It is safe to run twice."""

from django.utils.translation import gettext as _

from auctions.curtailment.models import Curtailment, Cut, Stretch
from auctions.rights import documents
from auctions.rights.models import Holding, Kind
from portal import formats
from portal.notices import operations as notices
from portal.notices.models import Topic

MAX_LINES = 100  # a whole day of slots. The page lists any more


def title_of(curtailment: Curtailment) -> str:
    return _("Curtailment %(number)s on %(border)s") % {
        "number": curtailment.number,
        "border": curtailment.border,
    }


def notify(*, curtailment_id: int, through: int) -> None:
    """Tell each holder (CH-IT Art. 39.2), and the border's operators.

    `through` is the curtailment's last row in the holdings ledger: later ones are corrections.
    """
    curtailment = Curtailment.objects.get(pk=curtailment_id)
    border, number = curtailment.border, curtailment.number
    moved = Holding.objects.filter(kind=Kind.CURTAILMENT, source=number, pk__lte=through)
    start, end = curtailment.start, curtailment.end
    documents.issue(border, start, end, kind=Kind.CURTAILMENT, source=number, moved=moved)

    bodies = {}
    for cut in Cut.objects.filter(curtailment=curtailment).select_related("organisation"):
        cut.curtailment = curtailment
        closing = _(
            "You are reimbursed %s, without VAT, on the invoice for the month of delivery. Any "
            "nomination above what remains has been lowered. Your new rights document is ready."
        ) % formats.money(cut.reimbursement, cut.currency)
        bodies[cut.organisation] = _body(curtailment, cut.stretches, closing)
    for operator in border.operators.select_related("organisation"):
        closing = _("Nominations above what remains have been lowered. Export them again.")
        bodies[operator.organisation] = _body(curtailment, curtailment.stretches, closing)
    for organisation, body in bodies.items():
        notices.send(
            organisation,
            key=f"curtailment:{number}",
            topic=Topic.OPERATIONAL,
            subject=title_of(curtailment),
            body=body,
            link=curtailment.get_absolute_url(),
            with_receipt=True,
        )


def _body(curtailment: Curtailment, stretches: list[Stretch], closing: str) -> str:
    lines = [
        _("%(period)s: %(lost)d of %(before)d MW curtailed, %(after)d MW remain (%(basis)s).")
        % {
            "period": formats.period(each.start, each.end, curtailment.border.market.zone),
            "lost": each.curtailed,
            "before": each.before,
            "after": each.after,
            "basis": each.basis.label.lower(),
        }
        for each in stretches[:MAX_LINES]
    ]
    if more := len(stretches[MAX_LINES:]):
        lines.append(_("The curtailment's page lists %d more periods.") % more)
    opening = f"{curtailment.get_trigger_display()}: {curtailment.reason}"
    return "\n\n".join([opening, "\n".join(lines), closing])
