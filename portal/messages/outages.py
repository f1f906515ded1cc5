"""Publishing urgent market messages (RBP Art. 3.12) and maintenance notices (Art. 7.4)."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.transaction import atomic
from django.utils.translation import gettext as _

from portal import locks, time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Forbidden, refuse_faults
from portal.messages.models import FIELDS, WITHOUT_CAPACITY, Kind, Outage, Version
from portal.messages.operations import announce
from portal.validation import model_faults, one_line

MAINTENANCE_NOTICE = timedelta(days=15)


def may_publish(actor: Actor | None, kind: str) -> bool:
    """The platform publishes both kinds, and an operator urgent messages."""
    return actor is not None and (
        actor.can(Permission.MANAGE_MARKETS) or (kind == Kind.URGENT and actor.can(Permission.SELL))
    )


def require_publisher(actor: Actor, kind: str) -> None:
    if not may_publish(actor, kind):
        raise Forbidden(_("Your role does not allow this."))
    if not actor.organisation.is_admitted:  # a suspended operator's outages still matter
        actor.organisation.require_approved()


def may_revise(actor: Actor | None, outage: Outage) -> bool:
    is_own = actor is not None and actor.organisation_id == outage.publisher_id
    return is_own and may_publish(actor, outage.kind)


def require_reviser(actor: Actor, outage: Outage) -> None:
    if not may_revise(actor, outage):
        raise Forbidden(_("Only the administrator of its publisher updates a message."))


@atomic
def publish(*, actor: Actor, kind: str, **facts: Any) -> Version:
    """`facts` are those of `FIELDS`."""
    require_publisher(actor, kind)
    outage = Outage.objects.create(kind=kind, publisher=actor.organisation)
    return _issue(actor, Version(outage=outage, number=1, **facts), None)


@atomic
def revise(*, actor: Actor, outage: Outage, replaces: int, **changes: Any) -> Version:
    """`replaces` is the number of the version that the author has seen."""
    require_reviser(actor, outage)
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"outage:{outage.pk}"))
    last = outage.versions.latest("number")
    if last.status == Version.Status.DISMISSED:
        raise Conflict(_("%s is dismissed. Publish a new message.") % outage, code="dismissed")
    if replaces != last.number:
        message = _("The version that stands is %d. Read it, and make your change to that.")
        raise Conflict(message % last.number, code="stale")
    facts = {name: getattr(last, name) for name in FIELDS}
    if facts | changes == facts:
        raise Conflict(_("Nothing is changed."), code="unchanged")
    return _issue(actor, Version(outage=outage, number=last.number + 1, **facts | changes), last)


def _issue(actor: Actor, version: Version, last: Version | None) -> Version:
    version.published_at, version.asset = time.now(), one_line(version.asset)
    refuse_faults(model_faults(version, exclude=["outage"]))
    refuse_faults([*_period_faults(version, last), *_capacity_faults(version)])
    version.save()
    audit.record(actor, "outage.published", str(version), details={"status": version.status})
    state = _("Update") if version.status == Version.Status.ACTIVE else version.get_status_display()
    what = f"{version.outage.get_kind_display()} {version}: {version.asset}"
    announce(
        key=f"outage:{version}",
        kind=version.outage.kind,
        title=f"{what} ({state})" if last else what,
        body="\n".join(f"{label}: {value}" for label, value in version.facts()),
        link=version.get_absolute_url(),
        mail_members=True,
    )
    return version


def _period_faults(version: Version, last: Version | None) -> Iterator[Fault]:
    now = version.published_at
    if version.end <= version.start:
        yield Fault("end", _("The period must end after it starts."))
    if not last and version.status != Version.Status.ACTIVE:
        yield Fault("status", _("A first version is active."))
    if version.status == Version.Status.INACTIVE and version.end > now:
        yield Fault("end", _("Give the time at which it ended, or dismiss the message."))
    needs_notice = version.is_planned and version.outage.kind == Kind.MAINTENANCE
    was_announced = last and last.is_planned and last.start <= version.start
    if (
        needs_notice
        and version.status == Version.Status.ACTIVE
        and version.start < now + MAINTENANCE_NOTICE
        and not was_announced
    ):
        message = _(
            "Planned maintenance is announced 15 days ahead (RBP Art. 7.4). "
            "Start later, or publish it as unplanned."
        )
        yield Fault("start", message, "short_notice")


def _capacity_faults(version: Version) -> Iterator[Fault]:
    figures = (version.unavailable, version.available, version.technical)
    if version.event_type in WITHOUT_CAPACITY and figures == (None, None, None):
        return
    if version.outage.kind == Kind.MAINTENANCE:
        message = _("Maintenance concerns a service. For capacity, publish an urgent message.")
        yield Fault("event_type", message)
        return
    for name in ("unavailable", "available", "unit"):
        if getattr(version, name) in (None, ""):
            message = _("Give the unavailable and the available capacity, and their unit.")
            yield Fault(name, message, "required")
    stated = (version.unavailable or 0) + (version.available or 0)
    if version.technical is not None and stated > version.technical:
        yield Fault("technical", _("It is less than the unavailable and the available together."))
