import re
import uuid
from collections.abc import Collection
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.network import places
from auctions.validation import queries
from auctions.validation.models import BalancingGroup, Contract, Requirement, Status, Validation
from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from portal import codes, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.codes import as_code
from portal.errors import Conflict, Forbidden, Invalid
from portal.markets.queries import platform_calendar
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import one_line, required_text, save_valid

ANSWER_WITHIN = 5  # working days; RBP Art. 8.2.1 names no deadline
_LOOKS_LIKE_EIC = re.compile(r"\d\d[XY].{13}")


@transaction.atomic
def ask(
    *, actor: Membership, operator: Organisation, place_keys: Collection[str] = (), note: str = ""
) -> Validation:
    """Ask to be validated at the places, or with none for the operator's whole network."""
    actor.require(Permission.BID)
    actor.organisation.require_approved()
    if operator.kind != Kind.SYSTEM_OPERATOR:
        raise Invalid.at("operator", _("%s is no system operator.") % operator)
    keys = _own_keys(operator, place_keys)
    validation = _locked(actor.organisation, operator)
    if validation.requested_at:
        raise Conflict(_("Your earlier request still waits for an answer."), code="pending")
    if validation.whole_network or (keys and all(map(validation.covers, keys))):
        raise Conflict(_("You are validated there already."), code="validated")
    if validation.status != Status.VALIDATED:
        validation.status = Status.PENDING
    validation.requested_at = now = time.now()
    validation.requested_keys = keys
    validation.request_note = required_text(note, field="note") if note.strip() else ""
    validation.due_at = platform_calendar().deadline(now, ANSWER_WITHIN)
    validation.save()
    extent = queries.requested_extent(validation)
    _audit(actor, validation, "requested", places=extent)
    subject = _("%s asks to be validated") % actor.organisation
    _tell(operator, validation, subject, _("It asks for: %s.") % extent)
    return validation


@transaction.atomic
def validate(
    *,
    actor: Membership,
    organisation: Organisation,
    whole_network: bool = False,
    place_keys: Collection[str] = (),
) -> Validation:
    """Set where the network user is validated, asked or not. This answers an open request."""
    validation = _managed(actor, organisation)
    keys = [] if whole_network else _own_keys(actor.organisation, place_keys)
    if not (whole_network or keys):
        raise Invalid.at("place_keys", _("Choose the whole network, or at least one place."))
    before = (validation.status, validation.whole_network, validation.place_keys)
    if before == (Status.VALIDATED, whole_network, keys) and not validation.requested_at:
        return validation
    validation.whole_network, validation.place_keys = whole_network, keys
    _decide(validation, Status.VALIDATED, "")
    extent = queries.extent(validation)
    _audit(actor, validation, "granted", places=extent)
    subject = _("%s has validated you") % actor.organisation
    _tell(organisation, validation, subject, _("You are now validated for: %s.") % extent)
    return validation


@transaction.atomic
def refuse(*, actor: Membership, organisation: Organisation, reason: str) -> Validation:
    """Refuse the open request. What was validated before stays so."""
    validation = _managed(actor, organisation)
    if not validation.requested_at:
        raise Conflict(_("No request waits for an answer."), code="not_pending")
    stands = validation.status == Status.VALIDATED
    reason = required_text(reason, field="reason")
    _decide(validation, Status.VALIDATED if stands else Status.REFUSED, reason)
    _audit(actor, validation, "refused", reason=reason)
    _tell(organisation, validation, _("%s has refused your request") % actor.organisation, reason)
    return validation


@transaction.atomic
def revoke(*, actor: Membership, organisation: Organisation, reason: str) -> Validation:
    """New bids are refused from now. Those already registered stand."""
    validation = _managed(actor, organisation)
    if validation.status != Status.VALIDATED:
        raise Conflict(_("This network user is not validated."), code="not_validated")
    reason = required_text(reason, field="reason")
    validation.whole_network, validation.place_keys = False, []
    _decide(validation, Status.REVOKED, reason)
    _audit(actor, validation, "revoked", reason=reason)
    subject = _("%s has revoked your validation") % actor.organisation
    _tell(organisation, validation, subject, reason)
    return validation


@transaction.atomic
def require_at(*, actor: Membership, place_keys: Collection[str]) -> None:
    """Name all the operator's places at which bidding needs its validation from now on."""
    actor.require(Permission.VALIDATE_USERS)
    operator = actor.organisation
    keys = _own_keys(operator, place_keys)
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"requirements:{operator.pk}"))
    added = [key for key in keys if key not in queries.required_keys(operator)]
    Requirement.objects.filter(operator=operator).exclude(place_key__in=keys).delete()
    Requirement.objects.bulk_create(Requirement(operator=operator, place_key=key) for key in added)
    details = {"places": queries.place_names(operator, keys)}
    audit.record(actor, "validation.required", operator.name, details=details)
    if added:
        _warn_unvalidated(operator, added)


def _warn_unvalidated(operator: Organisation, keys: list[str]) -> None:
    """All of them, so that who is told says nothing about who bids."""
    known = {each.organisation_id: each for each in Validation.objects.filter(operator=operator)}
    names = ", ".join(queries.place_names(operator, keys))
    for user in queries.admitted(Kind.NETWORK_USER):
        if not (user.pk in known and all(map(known[user.pk].covers, keys))):
            notices.send(
                user,
                key=f"validation-required:{operator.pk}:{uuid.uuid4()}",
                topic=Topic.COMMERCIAL,
                subject=_("Bidding at %s now needs validation") % names,
                body=_("To bid there, ask %s to validate your company.") % operator,
                link=reverse("validation-with", args=[operator.eic]),
            )


@transaction.atomic
def save_contract(
    *, actor: Membership, organisation: Organisation, contract: Contract | None = None, **facts: Any
) -> Contract:
    """Record a contract's `kind`, `reference`, `start_date` and `end_date`, or correct them."""
    validation = _managed(actor, organisation)
    validation.save()
    contract = contract or Contract(validation=validation, parties=validation.parties)
    _require_part(validation, contract)
    facts = {"end_date": None, **facts, "reference": one_line(facts.get("reference", ""))}
    save_valid(contract, facts)
    _audit(actor, validation, "contract_saved", **facts)
    return contract


@transaction.atomic
def remove_contract(*, actor: Membership, contract: Contract) -> None:
    validation = _managed(actor, contract.validation.organisation)
    _require_part(validation, contract)
    _audit(actor, validation, "contract_removed", contract=str(contract))
    contract.delete()


@transaction.atomic
def add_group(
    *, actor: Membership, organisation: Organisation, code: str, name: str = ""
) -> BalancingGroup:
    """A code that is there already is renamed, and comes back if it was retired."""
    validation = _managed(actor, organisation)
    validation.save()
    code = required_text(as_code(code), field="code", limit=35)
    if _LOOKS_LIKE_EIC.fullmatch(code):
        try:
            codes.read_eic(code)
        except ValidationError as error:
            raise Invalid.at("code", error.messages[0]) from None
    group = validation.groups.filter(code=code).first()
    group = group or BalancingGroup(validation=validation, parties=validation.parties, code=code)
    save_valid(group, {"name": one_line(name), "is_active": True})
    _audit(actor, validation, "group_added", code=code)
    return group


@transaction.atomic
def retire_group(*, actor: Membership, group: BalancingGroup) -> None:
    validation = _managed(actor, group.validation.organisation)
    _require_part(validation, group)
    group.is_active = False
    group.save(update_fields=["is_active"])
    _audit(actor, validation, "group_retired", code=group.code)


def require_validated(organisation: Organisation, place: Any) -> None:
    """Raise `Forbidden` unless every operator that requires it there has validated it."""
    if operators := queries.lacking(organisation, place):
        message = _(
            "Bidding at %(place)s needs validation by %(names)s. Ask for it under Validation."
        )
        names = ", ".join(operator.name for operator in operators)
        raise Forbidden(message % {"place": place, "names": names}, code="not_validated")


def _own_keys(operator: Organisation, keys: Collection[str]) -> list[str]:
    own = {place.place_key for place in places.places_of(operator)} if keys else set()
    if foreign := sorted(set(keys) - own):
        message = _("“%(key)s” is no place of %(operator)s.")
        raise Invalid.at("place_keys", message % {"key": foreign[0], "operator": operator})
    return sorted(set(keys))


def _locked(organisation: Organisation, operator: Organisation) -> Validation:
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"validation:{organisation.pk}:{operator.pk}"))
    return queries.between(organisation, operator)


def _managed(actor: Membership, organisation: Organisation) -> Validation:
    actor.require(Permission.VALIDATE_USERS)
    actor.organisation.require_approved()
    if not queries.admitted(Kind.NETWORK_USER).filter(pk=organisation.pk).exists():
        raise Invalid.at("organisation", _("Only an admitted network user can be validated."))
    return _locked(organisation, actor.organisation)


def _require_part(validation: Validation, part: Contract | BalancingGroup) -> None:
    if part.validation_id != validation.pk:
        raise Forbidden(_("Another operator keeps this record."))


def _decide(validation: Validation, status: Status, reason: str) -> None:
    validation.status, validation.reason, validation.decided_at = status, reason, time.now()
    validation.requested_at = validation.due_at = None
    validation.requested_keys, validation.request_note = [], ""
    validation.save()


def _audit(actor: Membership, validation: Validation, action: str, **details: Any) -> None:
    """An entry has one organisation, and both must find this one in their logs."""
    for party in (validation.operator, validation.organisation):
        audit.record(
            actor, f"validation.{action}", str(validation), organisation=party, details=details
        )


def _tell(party: Organisation, validation: Validation, subject: str, body: str) -> None:
    notices.send(
        party,
        key=f"validation:{validation.pk}:{uuid.uuid4()}",  # each step is news
        topic=Topic.COMMERCIAL,
        subject=subject,
        body=body,
        link=validation.get_absolute_url(),
    )
