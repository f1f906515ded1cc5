"""What an applicant does. The platform's side is in `decisions`."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.access.models import ApiToken
from participants.agreements import operations as agreements
from participants.agreements.models import Agreement
from participants.agreements.queries import markets_to_join, of_application
from participants.organisations import details as particulars
from participants.organisations.models import Membership, Organisation, User
from participants.organisations.operations import add_member, lock
from participants.organisations.queries import memberships_of
from participants.organisations.roles import ROLES, Kind
from participants.registration import queries
from participants.registration.dossier import FILES, Dossier, label
from participants.registration.models import Application, Entry
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.models import Document
from portal.documents.uploads import Upload, store_upload
from portal.errors import Conflict, Fault, Forbidden, Invalid, refuse_faults
from portal.markets.queries import platform_calendar
from portal.notices import operations as notices
from portal.validation import one_line, required_text

REVIEW_WORKING_DAYS = 7  # CH-IT Art. 6.1 and 6.2
KINDS = (Kind.NETWORK_USER, Kind.SYSTEM_OPERATOR)
Status, Purpose = Application.Status, Application.Purpose


@transaction.atomic
@scopes_disabled()
def apply(*, user: User, kind: str, details: Mapping[str, Any]) -> Application:
    """Start a draft for a company that is new to the platform, and become its administrator."""
    if kind not in KINDS:
        raise Invalid.at("kind", _("Apply as a network user or as a system operator."))
    name = required_text(one_line(details.get("name", "")), field="name", limit=200)
    locks.acquire(locks.Space.REQUEST, locks.id_of(f"application:{user.pk}"))
    if unfinished := queries.unfinished_by(user):
        message = _("Finish or withdraw your application for %s first.")
        raise Conflict(message % unfinished, code="already_applied")
    is_newcomer = not memberships_of(user)
    organisation = Organisation.objects.create(
        kind=kind, status=Organisation.Status.APPLIED, name=name, email=user.email
    )
    actor = add_member(organisation=organisation, user=user, roles=ROLES[kind][:1])
    if is_newcomer:
        ApiToken.objects.filter(user=user, membership=None).update(membership=actor)
    application = _start(actor, organisation, Purpose.JOIN, {"email": user.email})
    return save_draft(actor=actor, application=application, changes=details)


@transaction.atomic
def apply_again(*, actor: Membership) -> Application:
    """Start a draft for the actor's own company, from what the platform has of it.

    A member joins a further market (Art. 6.4). Any other asks for membership once more.
    """
    actor.require(Permission.MANAGE_ORGANISATION)
    organisation = lock(actor.organisation)
    last = Application.objects.filter(organisation=organisation).order_by("pk").last()
    if last and last.is_open:
        raise Conflict(_("%s has an open application.") % organisation, code="already_applied")
    if not organisation.is_admitted:
        application = _start(actor, organisation, Purpose.JOIN, last.data if last else {})
        for name in FILES:
            setattr(application, f"{name}_id", getattr(last, f"{name}_id", None))
        application.save()
        return application
    if organisation.status == Organisation.Status.TERMINATED:
        return _start(actor, organisation, Purpose.REJOIN, particulars.stated(organisation))
    if organisation.kind != Kind.NETWORK_USER or not markets_to_join(organisation).exists():
        raise Conflict(_("Your agreements cover every market."), code="already_in_force")
    if not organisation.is_approved:
        raise Conflict(_("A suspended member cannot join a further market."), code="suspended")
    return _start(actor, organisation, Purpose.FURTHER_MARKET, {})


def _start(
    actor: Membership, organisation: Organisation, purpose: str, data: Mapping[str, Any]
) -> Application:
    audit.record(actor, "application.started", organisation.name, details={"purpose": purpose})
    return Application.objects.create(
        organisation=organisation, purpose=purpose, data={**data, "warranties": []}
    )


@transaction.atomic
def save_draft(
    *, actor: Membership, application: Application, changes: Mapping[str, Any]
) -> Application:
    """Keep what was typed, right or wrong. An agreement that states something else is void."""
    application = _editable(actor, application)
    asked = set(Dossier(application).fields) - set(FILES)
    message = _("This application does not ask for this. A member notifies a change instead.")
    refuse_faults([Fault(name, message, "not_asked") for name in changes if name not in asked])
    application.data = {**application.data, **changes}
    application.save()
    name = one_line(changes.get("name", ""))[:200]
    if name and not application.submitted_at and application.purpose == Purpose.JOIN:
        application.organisation.name = name
        application.organisation.save(update_fields=["name"])
    _void_outdated(Dossier(application))
    audit.record(actor, "application.saved", str(application), details={"fields": sorted(changes)})
    return application


@transaction.atomic
def attach(*, actor: Membership, application: Application, name: str, file: Upload) -> Application:
    """Add or replace one of `FILES`."""
    application = _editable(actor, application)
    document = store_upload(
        file, organisation=application.organisation, title=str(FILES[name]), field=name
    )
    setattr(application, name, document)
    application.save()
    audit.record(actor, "application.saved", str(application), details={"fields": [name]})
    return application


@transaction.atomic
def draw_up(*, actor: Membership, application: Application) -> Application:
    """Have the queue make an agreement for each market of a complete application."""
    application = _editable(actor, application)
    _refuse_gaps(dossier := Dossier(application))
    _void_outdated(dossier)
    drawn = {agreement.market for agreement in of_application(application)}
    for market, party in dossier.terms().items():
        if market not in drawn:
            agreement = agreements.draw_up(application, market, party)
            audit.record(actor, "agreement.drawn_up", agreement.number)
    return application


def upload_signed(*, actor: Membership, agreement: Agreement, file: Upload) -> Agreement:
    """A scan of the agreement signed by hand, or its PDF signed electronically (Art. 6.1)."""
    actor.require(Permission.MANAGE_ORGANISATION)
    agreement.refresh_from_db()
    if agreement.application is None:
        raise Conflict(_("This agreement is concluded."), code="not_editable")
    _require_editable(actor, agreement.application)
    found = agreements.examine(agreement, file)
    with transaction.atomic():
        application = _editable(actor, agreement.application)
        current = of_application(application).filter(pk=agreement.pk).first()
        if current is None:
            message = _("The application has changed since. Sign the agreement that states it now.")
            raise Conflict(message, code="outdated")
        agreements.keep_signed_copy(actor, current, file, found)
    return current


@transaction.atomic
def submit(
    *, actor: Membership, application: Application, message: str = "", file: Upload | None = None
) -> Application:
    """Send the application, or send it back after a request for more. The review starts anew."""
    application = _editable(actor, application)
    _refuse_gaps(dossier := Dossier(application))
    if not dossier.is_signed:
        raise Conflict(_("Sign and upload each agreement first."), code="unsigned")
    organisation = application.organisation
    if application.purpose == Purpose.JOIN:
        organisation.status = Organisation.Status.APPLIED
        particulars.save_details(organisation, dossier.own_particulars)
    kind = Entry.Kind.SENT if application.status == Status.DRAFT else Entry.Kind.ANSWERED
    application.data = {**application.data, **dossier.particulars}
    application.status, application.submitted_at = Status.PENDING, time.now()
    application.due_at = platform_calendar().deadline(time.now(), REVIEW_WORKING_DAYS)
    application.save()
    document, title = None, _("Enclosure to the application")
    if file:
        document = store_upload(file, organisation=organisation, title=title, field="file")
    entry = note(actor, application, kind, message.strip(), document)
    body = _("The platform will review it by %s.") % formats.when(application.due_at)
    tell(entry, _("We have your application"), body)
    return application


@transaction.atomic
def withdraw(*, actor: Membership, application: Application) -> Application:
    actor.require(Permission.MANAGE_ORGANISATION)
    application = locked(application)
    _require_own(actor, application)
    if not application.is_open:
        raise Conflict(_("This application is already decided."), code="already_decided")
    close(application, Status.WITHDRAWN)
    if application.purpose == Purpose.JOIN:
        application.organisation.eic = ""  # free for whoever applies with it next
        application.organisation.save(update_fields=["eic"])
    note(actor, application, Entry.Kind.WITHDRAWN)
    return application


def locked(application: Application) -> Application:
    """Its organisation's lock guards an application, and its agreements."""
    organisation = lock(application.organisation)
    application = Application.objects.get(pk=application.pk)
    application.organisation = organisation
    return application


def close(application: Application, status: str) -> None:
    application.status, application.decided_at, application.due_at = status, time.now(), None
    application.save()
    if status != Status.APPROVED:
        of_application(application).update(status=Agreement.Status.VOID)


def note(
    actor: Membership,
    application: Application,
    kind: str,
    text: str = "",
    document: Document | None = None,
) -> Entry:
    organisation = application.organisation
    facts = {"text": text} if text else {}
    audit.record(
        actor, f"application.{kind}", organisation.name, organisation=organisation, details=facts
    )
    return Entry.objects.create(
        organisation=organisation,
        application=application,
        kind=kind,
        at=time.now(),
        text=text,
        document=document,
    )


def tell(entry: Entry, subject: str, body: str) -> None:
    notices.send(
        entry.organisation,
        key=f"application:{entry.application_id}:{entry.pk}",
        subject=f"{subject}: {entry.organisation.name}",
        body=body,
        link=entry.application.get_absolute_url(),
        with_receipt=True,
    )


def _editable(actor: Membership, application: Application) -> Application:
    actor.require(Permission.MANAGE_ORGANISATION)
    _require_editable(actor, application := locked(application))
    return application


def _require_own(actor: Membership, application: Application) -> None:
    if actor.organisation_id != application.organisation_id:
        raise Forbidden(_("Only the company itself can do this."))


def _require_editable(actor: Membership, application: Application) -> None:
    _require_own(actor, application)
    if not application.is_editable:
        message = _("The application cannot be changed now. Its status: %s.")
        raise Conflict(message % application.get_status_display(), code="not_editable")


def _refuse_gaps(dossier: Dossier) -> None:
    if faults := dossier.faults:
        first = f"{label(faults[0].field)}: {faults[0].message}"
        raise Invalid(_("The application is not complete. %s") % first, faults=faults)


def _void_outdated(dossier: Dossier) -> None:
    terms = dossier.terms() if dossier.agreements else {}
    outdated = [found.pk for found in dossier.agreements if terms.get(found.market) != found.party]
    Agreement.objects.filter(pk__in=outdated).update(status=Agreement.Status.VOID)
