"""What must go by registered mail (CH-IT Art. 19.1(e), 53.3(b)). Jobs of the queue."""

from django.utils.translation import gettext as _

from participants.guarantees.terms import platform_bank
from participants.organisations.queries import platform
from participants.standing.models import Call, Measure
from portal import formats
from portal.documents.operations import issue_pdf


def consequence(measure: Measure) -> str:
    if not measure.is_suspension:
        text = _(
            "The participation agreement ends on %s. From then on the member takes part in no "
            "auction. Rights and obligations that arose earlier remain (Art. 51.6–7)."
        )
        if measure.ground == "request":
            text += " " + _("It ends later if something is still owed then (Art. 51.1).")
        elif measure.by_member and measure.ground != "force_majeure":
            text += " " + _("It continues if the platform remedies the breach before (Art. 51.3).")
    elif measure.ground == "sanctions":
        text = _("From %s the member may neither take part in auctions nor use its rights.")
    else:
        text = _(
            "From %s the member may not take part in auctions, and may use its rights only while "
            "they are fully paid or secured. Its payment obligations remain (Art. 50.3, 50.6)."
        )
        if measure.ground == "minor":
            text += " " + _("This does not take effect if the breach is remedied before.")
    return text % formats.when(measure.effective_at)


def issue_notice(*, measure_id: int) -> None:
    measure = Measure.objects.get(pk=measure_id)
    issue_pdf(
        organisation=measure.organisation,
        key=measure.letter_key,
        title=_("Notice of suspension") if measure.is_suspension else _("Notice of termination"),
        filename=f"{measure.kind}-{measure.pk}.pdf",
        template="participants/standing/notice.html",
        context=lambda: {
            "measure": measure,
            "sender": measure.organisation if measure.by_member else platform(),
            "recipient": platform() if measure.by_member else measure.organisation,
            "consequence": consequence(measure),
        },
    )


def demand_key(call: Call) -> str:
    return f"demand:{call.pk}"


def issue_demand(*, call_id: int) -> None:
    call = Call.objects.get(pk=call_id)
    issue_pdf(
        organisation=call.organisation,
        key=demand_key(call),
        title=_("Demand under guarantee %s") % call.guarantee,
        filename=f"demand-{call}.pdf",
        template="participants/standing/demand.html",
        context=lambda: {"call": call, "platform": platform(), "bank": platform_bank()},
    )
