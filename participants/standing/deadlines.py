"""This app's items in the work queues: the platform's, and the member's own."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from participants.collateral.operations import euros
from participants.organisations.models import Organisation
from participants.standing import flags, queries
from participants.standing.models import CollateralIncident, Measure
from portal.access import Actor
from portal.markets.queries import platform_calendar
from portal.web.work import WorkItem

# For steps to which the rules give no period.
NEXT_DAY, GUARANTOR_WORKING_DAYS, FLAG_WORKING_DAYS = 1, 5, 5


def _item(actor: Actor, row: Any, kind: str, what: object, due_at: datetime, art: str) -> WorkItem:
    title = f"{row.organisation}: {what}" if actor.is_platform else str(what)
    return WorkItem(kind, title, due_at, row.get_absolute_url(), f"CH-IT Art. {art}")


def of_collateral(actor: Actor) -> Iterator[WorkItem]:
    calendar = platform_calendar()
    for incident in queries.collateral_incidents().filter(status=CollateralIncident.Status.OPEN):
        yield _item(actor, incident, _("Collateral incident"), incident, incident.due_at, "23.2")
    for unpaid in queries.unsettled():
        due_at = calendar.deadline(unpaid.registered_at, 0)
        yield _item(actor, unpaid, _("Payment incident"), unpaid, due_at, "46.2")
    approved = Organisation.Status.APPROVED
    for call in queries.calls().filter(restored_at=None, organisation__status=approved):
        what = _("back to %s") % euros(call.target)
        yield _item(actor, call, _("Restore collateral"), what, call.restore_due_at, "24.2")
    if actor.is_platform:
        for call in queries.calls().filter(paid_date=None, guarantee__isnull=False):
            due_at = calendar.deadline(call.called_at, GUARANTOR_WORKING_DAYS)
            what = f"{call}, {euros(call.amount)}"
            yield _item(actor, call, _("Guarantor’s payment"), what, due_at, "19.1(e)")


def of_standing(actor: Actor) -> Iterator[WorkItem]:
    for measure in queries.measures().filter(status=Measure.Status.PENDING):
        kind = _("Remedy period") if measure.can_be_remedied else _("Termination")
        ground = measure.get_ground_display()
        yield _item(actor, measure, kind, ground, measure.effective_at, measure.article)
    flagged = queries.open_flags().filter(ground="long_suspension").values("organisation")
    standing = queries.measures().filter(status__in=["pending", "in_force"])
    suspensions = standing.filter(status="in_force", organisation__status="suspended")
    by_member = {m.organisation_id: m for m in suspensions.exclude(organisation__in=flagged)}
    for measure in by_member.values():
        if since := flags.suspended_since(measure.organisation_id):
            what, due_at = _("30 working days end"), flags.long_suspension_at(since)
            yield _item(actor, measure, _("Suspension"), what, due_at, "51.5(a)")
    if not actor.is_platform:
        return
    calendar = platform_calendar()
    for measure in standing.filter(by_member=False, posted_date=None):
        due_at = calendar.deadline(measure.notified_at, NEXT_DAY)
        yield _item(actor, measure, _("Letter to send"), measure.get_kind_display(), due_at, "53.3")
    for measure in standing.exclude(organisation__status="terminated"):
        if measure.remedy_reported_at:
            due_at = calendar.deadline(measure.remedy_reported_at, NEXT_DAY)
            ground = measure.get_ground_display()
            yield _item(actor, measure, _("Remedy to confirm"), ground, due_at, "50.5")
    for event in queries.force_majeure().filter(status="notified", by_member=True):
        due_at = calendar.deadline(event.notified_at, NEXT_DAY)
        yield _item(actor, event, _("Force majeure to decide"), event, due_at, "52.2")
    for flag in queries.open_flags():
        yield WorkItem(
            _("Ground for termination"),
            f"{flag.organisation}: {flag}",
            calendar.deadline(flag.raised_at, FLAG_WORKING_DAYS),
            reverse("member-standing", args=[flag.organisation.eic]),
            f"CH-IT Art. {flag.article}",
        )
