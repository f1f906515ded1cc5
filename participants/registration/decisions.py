"""What the platform does with an application, and with members that it had before the portal."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from allauth.account.models import EmailAddress
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.agreements import operations as agreements
from participants.agreements.models import Agreement
from participants.agreements.queries import in_force
from participants.collateral import tax
from participants.organisations import details as particulars
from participants.organisations import operations as organisations
from participants.organisations.models import Membership, Organisation, User
from participants.organisations.roles import ROLES
from participants.registration.dossier import Dossier
from participants.registration.models import Application, Entry
from participants.registration.operations import KINDS, close, locked, note, tell
from participants.standing.enforcement import lapse_old_notices
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload
from portal.errors import Conflict, Fault, Invalid, refuse_faults
from portal.jobs import outbox
from portal.markets.models import Market
from portal.notices import operations as notices
from portal.validation import required_text

Status, Purpose = Application.Status, Application.Purpose


@transaction.atomic
def ask_for_more(*, actor: Membership, application: Application, reason: str) -> Application:
    """CH-IT Art. 6.2. The company can edit its application until it sends it back."""
    application = _waiting(actor, application, Status.PENDING)
    application.reason = required_text(reason, field="reason")
    application.status, application.due_at = Status.INCOMPLETE, None
    application.save()
    entry = note(actor, application, Entry.Kind.ASKED, application.reason)
    tell(entry, _("The platform needs more information"), application.reason)
    return application


@transaction.atomic
def refuse(*, actor: Membership, application: Application, ground: str, reason: str) -> Application:
    """CH-IT Art. 13. Also for an application whose company never answered."""
    application = _waiting(actor, application, Status.PENDING, Status.INCOMPLETE)
    if ground not in Application.Ground.values:
        raise Invalid.at("ground", _("Choose one of the grounds of Article 13."))
    application.ground, application.reason = ground, required_text(reason, field="reason")
    close(application, Status.REFUSED)
    if application.purpose == Purpose.JOIN:
        application.organisation.status = Organisation.Status.REFUSED
        application.organisation.save()
    text = f"{application.get_ground_display()}.\n\n{application.reason}"
    entry = note(actor, application, Entry.Kind.REFUSED, text)
    tell(entry, _("Your application is refused"), text + "\n\n" + _("You may apply again."))
    return application


@transaction.atomic
def countersign(
    *,
    actor: Membership,
    application: Application,
    tax_treatment: str = "",
    originals_checked: bool = False,
    mismatch_reason: str = "",
    reason: str = "",
) -> Application:
    """Put each of the application's agreements in force, and admit the company (Art. 6.3)."""
    application = _waiting(actor, application, Status.PENDING)
    dossier, organisation = Dossier(application), application.organisation
    refuse_faults(_unchecked(dossier, originals_checked, mismatch_reason))
    stated = dict(dossier.own_particulars)
    if application.purpose == Purpose.FURTHER_MARKET:
        if not organisation.is_approved:
            message = _("%s is suspended or terminated, and cannot join a further market.")
            raise Conflict(message % organisation, code=organisation.status)
        stated["wanted_borders"] = [*organisation.wanted_borders, *stated["wanted_borders"]]
    else:
        in_force(organisation).update(status=Agreement.Status.ENDED)
        organisation.status = Organisation.Status.APPROVED
        stated["tax_treatment"] = tax_treatment or tax.usual_treatment(dossier.company)
    if application.purpose == Purpose.REJOIN:
        del stated["iban"]  # two administrators may have changed it since
        lapse_old_notices(organisation)
    particulars.save_details(organisation, stated)
    for agreement in dossier.agreements:
        agreements.countersign(actor, agreement)
    application.reason = reason.strip()
    close(application, Status.APPROVED)
    entry = note(actor, application, Entry.Kind.COUNTERSIGNED, application.reason)
    if mismatch_reason.strip():
        facts = {"mismatches": [m.code for m in dossier.mismatches], "reason": mismatch_reason}
        audit.record(actor, "ceremp.overruled", organisation.name, details=facts)
    _announce(dossier, entry)
    return application


def _unchecked(dossier: Dossier, originals_checked: bool, mismatch_reason: str) -> list[Fault]:
    faults = []
    by_hand = any(found.method == Agreement.Method.HANDWRITTEN for found in dossier.agreements)
    if by_hand and not originals_checked:
        message = _("The portal cannot read a scan. Confirm that you have checked the originals.")
        faults.append(Fault("originals_checked", message, "required"))
    if any(found.is_serious for found in dossier.mismatches) and not mismatch_reason.strip():
        message = _("The codes differ from CEREMP. Say why you accept them, or ask for more.")
        faults.append(Fault("mismatch_reason", message, "ceremp_mismatch"))
    return faults


def _announce(dossier: Dossier, entry: Entry) -> None:
    next_step = _("The platform will assign your borders next.")
    if dossier.is_network_user:
        next_step = _("Your bids are checked against your collateral, so provide that next.")
        wanted, key = dossier.company.wanted_borders, f"new-member:{entry.application_id}"
        organisations.tell_operators(dossier.organisation, wanted, key=key)
    tell(entry, _("Your application is approved"), f"{next_step}\n\n{entry.text}".strip())
    outbox.publish("member.admitted", organisation_id=dossier.organisation.pk)


def _waiting(actor: Membership, application: Application, *statuses: str) -> Application:
    actor.require(Permission.MANAGE_MEMBERS)
    application = locked(application)
    if not application.is_open:
        raise Conflict(_("This application is already decided."), code="already_decided")
    if application.status not in statuses:
        raise Conflict(_("This application is with the company."), code="not_sent")
    return application


@transaction.atomic
def take_over(
    *,
    actor: Membership,
    kind: str,
    details: Mapping[str, Any],
    administrator: str,
    market: Market | None,
    in_force_date: date,
    reference: str,
    file: Upload | None = None,
) -> Membership:
    """Enter a member whose agreement was concluded outside the portal.

    `administrator` is the address of its first user, whose membership is returned.
    """
    actor.require(Permission.MANAGE_MEMBERS)
    if kind not in KINDS:
        raise Invalid.at("kind", _("Choose a network user or a system operator."))
    organisation = Organisation(kind=kind, status=Organisation.Status.APPROVED)
    stated = {**dict.fromkeys(particulars.FIELDS, ""), **details}
    if not stated.get("tax_treatment"):
        seat = Organisation(country=stated["country"].strip().upper())
        stated["tax_treatment"] = tax.usual_treatment(seat)
    particulars.save_details(organisation, stated)
    agreements.record_paper_agreement(
        actor=actor,
        organisation=organisation,
        market=market,
        in_force_date=in_force_date,
        reference=reference,
        file=file,
    )
    user = _account(organisation, administrator)
    facts = {"administrator": user.email}
    audit.record(
        actor, "member.taken_over", organisation.name, organisation=organisation, details=facts
    )
    return organisations.add_member(organisation=organisation, user=user, roles=ROLES[kind][:1])


def _account(organisation: Organisation, address: str) -> User:
    if user := User.objects.filter(email=address.strip().lower()).first():
        # Anybody can sign up under any address. Only its verification shows whose account it is.
        if not EmailAddress.objects.filter(user=user, email=user.email, verified=True).exists():
            message = _("This address has signed up, and must be verified first.")
            raise Invalid.at("administrator", message)
        return user
    try:
        user = organisations.create_verified_user(email=address, password_hash=make_password(None))
    except Invalid as refusal:
        raise Invalid.at("administrator", refusal.message) from None
    notices.send(
        organisation,
        key="taken-over",
        subject=_("%s is now on the portal") % organisation,
        body=_("Its administrator is %s, who sets a password at the link below.") % user.email,
        link=reverse("account_reset_password"),
    )
    return user
