"""Curtailment of held or nominated rights (CH-IT Art. 38-40)."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.curtailment import booking, jobs, planning
from auctions.curtailment.models import Curtailment, Cut, Trigger
from auctions.network.models import Border
from auctions.network.operations import require_seller
from auctions.rights import ledger
from auctions.rights.models import Nomination
from auctions.rights.operations import trim_nominations
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Busy, Conflict, Invalid
from portal.jobs import outbox
from portal.jobs.queue import enqueue
from portal.messages.operations import announce
from portal.validation import required_text


def require_may_curtail(actor: Membership, border: Border) -> None:
    """The border's operators, and the platform at their request (Art. 39.1)."""
    if not actor.can(Permission.MANAGE_AUCTIONS):
        require_seller(actor, border)


@scopes_disabled()
def preview(
    *,
    actor: Membership,
    border: Border,
    start: datetime,
    end: datetime,
    remaining: int | Sequence[int],
) -> planning.Plan:
    """What `curtail` would do now. It changes nothing."""
    require_may_curtail(actor, border)
    return planning.plan(border, start, end, remaining, time.now())


@transaction.atomic
@scopes_disabled()
def curtail(
    *,
    actor: Membership,
    border: Border,
    start: datetime,
    end: datetime,
    remaining: int | Sequence[int],
    reason: str,
    trigger: str = Trigger.EMERGENCY,
    previewed: str = "",
) -> Curtailment:
    """Cut all holders pro rata to the `remaining` MW, and reimburse them.

    With a preview's digest as `previewed`, it is refused if the outcome would now be another.
    """
    require_may_curtail(actor, border)
    reason = required_text(reason, field="reason")
    if trigger not in Trigger.values:
        raise Invalid.at("trigger", _("Name an emergency or force majeure (Art. 38.1)."))
    _lock(border, start, end)
    now = time.now()
    plan = planning.plan(border, start, end, remaining, now)
    if previewed not in ("", plan.digest):
        message = _("The outcome is no longer that of the preview. Check it again.")
        raise Conflict(message, code="stale_preview")
    if not plan.cuts:
        message = _("The remaining capacity covers all rights, so there is nothing to curtail.")
        raise Conflict(message, code="nothing_to_curtail")

    curtailment, series = plan.curtailment, f"CUR-{now.astimezone(border.market.zone).year}-"
    count = Curtailment.objects.filter(number__startswith=series).count()
    curtailment.number, curtailment.ordered_by = f"{series}{count + 1:04}", actor.organisation
    curtailment.trigger, curtailment.reason = trigger, reason
    curtailment.save()
    Cut.objects.bulk_create(plan.cuts)
    booking.outstanding(curtailment).book(now)
    trim_nominations(
        border,
        curtailment.start,
        curtailment.end,
        cause=Nomination.Cause.CURTAILMENT,
        at=now,
        ceilings={cut.organisation_id: cut.after for cut in plan.cuts},
    )
    details = {"border": border.code, "MWh": curtailment.volume, "reimbursed": plan.reimbursement}
    audit.record(actor, "rights.curtailed", curtailment.number, details=details, at=now)
    _announce(curtailment)
    rows = ledger.rows_at(border.place_key, curtailment.start, curtailment.end)
    enqueue(jobs.notify, curtailment_id=curtailment.pk, through=ledger.position(rows))
    outbox.publish("rights.curtailed", curtailment_id=curtailment.pk)
    return curtailment


def _lock(border: Border, start: datetime, end: datetime) -> None:
    """Accounts are locked before holdings, yet only the holdings say whose accounts."""
    locks.acquire(locks.Space.NUMBERING, locks.id_of("curtailments"))
    rows = ledger.rows_at(border.place_key, start, end)
    holders = set(rows.values_list("organisation", flat=True).distinct())
    lock_accounts(*holders)
    ledger.lock(border.place_key)
    if rows.exclude(organisation__in=holders).exists():
        raise Busy(_("An auction has just allocated further rights. Try again."))


def _announce(curtailment: Curtailment) -> None:
    body = _(
        "%(trigger)s: %(reason)s\n\nRights on %(border)s are curtailed pro rata by %(volume)s MWh. "
        "Estimated duration: %(period)s. Holders are reimbursed at the price that they paid."
    )
    announce(
        key=f"curtailment:{curtailment.number}",
        title=jobs.title_of(curtailment),
        body=body
        % {
            "trigger": curtailment.get_trigger_display(),
            "reason": curtailment.reason,
            "border": curtailment.border,
            "volume": formats.number(curtailment.volume),
            "period": curtailment.period_label,
        },
        link=curtailment.get_absolute_url(),
    )
