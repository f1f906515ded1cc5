from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.organisations.models import Organisation
from portal import locks, time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload, store_upload
from portal.errors import Conflict, Forbidden, Invalid, refuse_faults
from portal.notices import operations as notices
from portal.validation import model_faults, one_line, required_text
from trading.balancing import days
from trading.balancing.access import require_operator
from trading.balancing.entities import queries
from trading.balancing.models import Area, Entity, IndivisibleApplication, Status
from trading.mechanisms import balancing as rules

MAX_FILES = 5
_CHANGING = [
    *("status", "capacity", "technical_minimum", "earlier_figures"),
    *("indivisible_approved", "retired_at"),
]


def lock(entity: Entity) -> None:
    """Hold the entity still until the transaction ends, and refresh it."""
    days.lock_area(entity.area, shared=True)
    locks.acquire(locks.Space.ORDER_BOOK, locks.id_of(f"balancing-entity:{entity.pk}"))
    entity.refresh_from_db(fields=_CHANGING)


def require_provider(actor: Actor, entity: Entity) -> None:
    actor.require(Permission.BID)
    if entity.provider_id != actor.organisation_id:
        raise Forbidden(_("Only the entity's provider may do this."))


def require_approved(entity: Entity) -> None:
    if entity.status != Status.APPROVED:
        message = _("%(entity)s is not an approved entity. Its status: %(status)s.")
        message %= {"entity": entity, "status": entity.get_status_display()}
        raise Conflict(message, code="entity_not_approved")


def _figures(capacity: Decimal, technical_minimum: Decimal | None) -> tuple[int, int]:
    figures = (
        rules.tenths(capacity, "capacity"),
        rules.tenths(technical_minimum or Decimal(0), "technical_minimum"),
    )
    rules.check_entity(rules.Entity("", *figures))
    return figures


@transaction.atomic
def register(
    *,
    actor: Actor,
    area: Area,
    code: str,
    name: str,
    kind: str,
    capacity: Decimal,
    technical_minimum: Decimal | None = None,
) -> Entity:
    """Ask the area's operator to approve an entity. Figures are in MW."""
    actor.require(Permission.BID)
    queries.require_eligible(actor.organisation, area)
    entity = Entity(
        parties=[actor.organisation_id, area.operator_id],
        area=area,
        provider=actor.organisation,
        code=code.strip().upper(),
        name=one_line(name),
        kind=kind,
        status=Status.APPLIED,
        applied_at=time.now(),
    )
    entity.capacity, entity.technical_minimum = _figures(capacity, technical_minimum)
    refuse_faults(model_faults(entity, exclude=["area"]))
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"balancing-codes:{area.pk}"))
    with scopes_disabled():
        live = Entity.objects.filter(area=area, status__in=[Status.APPLIED, Status.APPROVED])
        if live.filter(code=entity.code).exists():
            raise Invalid.at("code", _("An entity in this area has that code."), code="taken")
    entity.save()
    body = _("%(provider)s asks you to approve %(name)s in %(area)s.")
    body %= {"provider": entity.provider, "name": entity.name, "area": area}
    _report(actor, entity, "registered", _("%s waits for your approval") % entity, body)
    return entity


@transaction.atomic
def decide(*, actor: Actor, entity: Entity, approve: bool, reason: str = "") -> Entity:
    require_operator(actor, entity.area)
    lock(entity)
    _settle(entity, approve, reason)
    subject = _("%s is approved") if approve else _("%s is refused")
    body = entity.reason or _("You can now make offers for it.")
    _report(actor, entity, entity.status, subject % entity, body)
    return entity


@transaction.atomic
def amend(
    *,
    actor: Actor,
    entity: Entity,
    capacity: Decimal,
    technical_minimum: Decimal | None,
    reason: str,
) -> Entity:
    """New figures for the periods still open. Offers that stand count only within them."""
    require_operator(actor, entity.area)
    figures, reason = _figures(capacity, technical_minimum), required_text(reason, field="reason")
    lock(entity)
    require_approved(entity)
    former = [time.now().isoformat(), entity.capacity, entity.technical_minimum]
    entity.earlier_figures.append(former)
    entity.capacity, entity.technical_minimum = figures
    entity.save(update_fields=_CHANGING)
    body = _(
        "Its capacity is now %(capacity)s MW, and its technically minimum generation %(minimum)s "
        "MW. Offers for open periods count only within these. Reason: %(reason)s"
    ) % {"capacity": entity.capacity_mw, "minimum": entity.technical_minimum_mw, "reason": reason}
    action = f"amended:{len(entity.earlier_figures)}"
    _report(actor, entity, action, _("%s has new figures") % entity, body)
    return entity


def require_may_retire(actor: Actor, entity: Entity) -> None:
    if actor.can(Permission.SELL):
        require_operator(actor, entity.area)
    else:
        require_provider(actor, entity)


@transaction.atomic
def retire(*, actor: Actor, entity: Entity, reason: str) -> Entity:
    """For good. Its offers for periods that are still open lapse; the others bind."""
    require_may_retire(actor, entity)
    reason = required_text(reason, field="reason")
    lock(entity)
    if entity.status != Status.APPLIED:
        require_approved(entity)
    entity.status, entity.reason, entity.retired_at = Status.RETIRED, reason, time.now()
    entity.save(update_fields=["status", "reason", "retired_at"])
    waiting = IndivisibleApplication.objects.filter(entity=entity, status=Status.APPLIED)
    waiting.update(status=Status.RETIRED, decided_at=entity.retired_at)
    body = _("Its offers for periods that were still open have lapsed. Reason: %s") % reason
    _report(actor, entity, "retired", _("%s is retired") % entity, body)
    return entity


@transaction.atomic
def apply_for_indivisible(
    *, actor: Actor, entity: Entity, justification: str, files: Sequence[Upload] = ()
) -> IndivisibleApplication:
    require_provider(actor, entity)
    queries.require_eligible(actor.organisation, entity.area)
    lock(entity)
    require_approved(entity)
    if not entity.is_load_portfolio:
        message = _("Only a dispatchable load portfolio may offer indivisible steps (Art. 12.2.6).")
        raise Conflict(message, code="not_eligible")
    live = [Status.APPLIED, Status.APPROVED]
    if IndivisibleApplication.objects.filter(entity=entity, status__in=live).exists():
        message = _("%s has an application that is waiting or approved.") % entity
        raise Conflict(message, code="already_applied")
    justification = required_text(justification, field="justification", limit=5000)
    if not 1 <= len(files) <= MAX_FILES:
        message = _("Attach from 1 to %d files of technical documentation (Art. 12.2.6).")
        raise Invalid.at("files", message % MAX_FILES, code="file_count")
    title = _("Technical documentation for %s") % entity
    stored = [
        store_upload(file, organisation=actor.organisation, title=title, field="files").pk
        for file in files
    ]
    application = IndivisibleApplication.objects.create(
        parties=entity.parties,
        entity=entity,
        justification=justification,
        document_ids=list(dict.fromkeys(stored)),
        status=Status.APPLIED,
        applied_at=time.now(),
    )
    subject = _("Application for indivisible steps of %s") % entity
    _report(actor, entity, "indivisible_applied", subject, justification, application)
    return application


@transaction.atomic
def decide_indivisible(
    *, actor: Actor, application: IndivisibleApplication, approve: bool, reason: str = ""
) -> IndivisibleApplication:
    require_operator(actor, (entity := application.entity).area)
    lock(entity)
    application.refresh_from_db(fields=["status"])
    _settle(application, approve, reason)
    application.decided_at, entity.indivisible_approved = time.now(), approve
    application.save(update_fields=["decided_at"])
    entity.save(update_fields=["indivisible_approved"])
    subject = _("%s may offer indivisible steps")
    if not approve:
        subject = _("Indivisible steps of %s are refused")
    body = application.reason or _("You can now mark its mFRR steps as indivisible.")
    action = f"indivisible_{application.status}"
    _report(actor, entity, action, subject % entity, body, application)
    return application


def _settle(record: Entity | IndivisibleApplication, approve: bool, reason: str) -> None:
    if record.status != Status.APPLIED:
        raise Conflict(_("This no longer waits for a decision."), code="already_decided")
    given = reason.strip() or not approve
    record.reason = required_text(reason, field="reason") if given else ""
    record.status = Status.APPROVED if approve else Status.REFUSED
    record.save(update_fields=["status", "reason"])


def _report(
    actor: Actor,
    entity: Entity,
    event: str,
    subject: str,
    body: str,
    application: IndivisibleApplication | None = None,
) -> None:
    """Log the event, and tell the other party. What follows a colon only makes it unique."""
    by_provider = actor.organisation_id == entity.provider_id
    other: Organisation = entity.area.operator if by_provider else entity.provider
    action = f"balancing_entity.{event.partition(':')[0]}"
    details = {"area": entity.area.code, "note": body}
    audit.record(actor, action, entity.code, organisation=entity.provider, details=details)
    link = (application or entity).get_absolute_url()
    notices.send(other, key=f"{link}{event}", subject=subject, body=body, link=link)
