from collections.abc import Mapping

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.access.models import ApiToken
from participants.collateral import tax
from participants.organisations.details import save_details
from participants.organisations.models import Membership, Organisation, User
from participants.organisations.operations import add_member
from participants.organisations.queries import memberships_of
from participants.organisations.roles import ROLES, Kind
from participants.registration.models import Application
from portal import locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.markets.queries import platform_calendar
from portal.notices import operations as notices
from portal.validation import required_text

REVIEW_WORKING_DAYS = 7  # CH-IT Art. 6.1
KINDS = (Kind.NETWORK_USER, Kind.SYSTEM_OPERATOR)


@transaction.atomic
@scopes_disabled()
def apply(*, user: User, kind: str, details: Mapping[str, str]) -> Application:
    """Apply for a company, and become its administrator. A refused company may apply again."""
    if kind not in KINDS:
        raise Invalid.at("kind", _("Apply as a network user or as a system operator."))
    locks.acquire(locks.Space.REQUEST, locks.id_of(f"application:{user.pk}"))
    actor = next(iter(memberships_of(user)), None)
    if actor and actor.organisation.status != Organisation.Status.REFUSED:
        raise Conflict(_("You already act for %s.") % actor.organisation, code="already_applied")
    organisation = actor.organisation if actor else Organisation()
    organisation.kind, organisation.status = kind, Organisation.Status.APPLIED
    save_details(organisation, details)
    if actor:
        actor.roles = [ROLES[kind][0]]
        actor.save()
    else:
        actor = add_member(organisation=organisation, user=user, roles=ROLES[kind][:1])
        ApiToken.objects.filter(user=user, membership=None).update(membership=actor)
    now = time.now()
    application = Application.objects.create(
        organisation=organisation,
        submitted_at=now,
        due_at=platform_calendar().deadline(now, REVIEW_WORKING_DAYS),
    )
    audit.record(actor, "application.submitted", organisation.name, details={"kind": kind})
    _tell(
        application,
        _("We have your application"),
        _("The platform will review it within %d working days.") % REVIEW_WORKING_DAYS,
    )
    return application


@transaction.atomic
def approve(
    *, actor: Membership, application: Application, tax_treatment: str = "", reason: str = ""
) -> Application:
    application = _decide(actor, application, Application.Status.APPROVED, reason.strip())
    organisation = application.organisation
    organisation.status = Organisation.Status.APPROVED
    organisation.tax_treatment = tax_treatment or tax.usual_treatment(organisation)
    organisation.save()
    next_step = (
        _("Deposit collateral next: your bids are checked against it.")
        if organisation.kind == Kind.NETWORK_USER
        else _("The platform will assign your borders next.")
    )
    _tell(application, _("Your application is approved"), f"{next_step}\n\n{reason}".strip())
    return application


@transaction.atomic
def refuse(*, actor: Membership, application: Application, reason: str) -> Application:
    reason = required_text(reason, field="reason")
    application = _decide(actor, application, Application.Status.REFUSED, reason)
    application.organisation.status = Organisation.Status.REFUSED
    application.organisation.save()
    body = _("The reason: %s\n\nYou may correct the application and send it again.") % reason
    _tell(application, _("Your application is refused"), body)
    return application


def _decide(actor: Membership, application: Application, status: str, reason: str) -> Application:
    actor.require(Permission.MANAGE_MEMBERS)
    application = Application.objects.select_for_update().get(pk=application.pk)
    if application.status != Application.Status.PENDING:
        raise Conflict(_("This application is already decided."), code="already_decided")
    application.status, application.reason, application.decided_at = status, reason, time.now()
    application.save()
    audit.record(
        actor,
        f"application.{status}",
        application.organisation.name,
        organisation=application.organisation,
        details={"reason": reason} if reason else {},
    )
    return application


def _tell(application: Application, subject: str, body: str) -> None:
    notices.send(
        application.organisation,
        key=f"application:{application.pk}:{application.status}",
        subject=f"{subject}: {application.organisation.name}",
        body=body,
        link=reverse("home"),
    )
