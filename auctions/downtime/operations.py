from collections.abc import Collection
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.downtime import queries, uptime
from auctions.downtime.models import Downtime, Uptime
from auctions.lifecycle import operations as lifecycle
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.notices import operations as notices
from portal.notices.models import Topic

MAX_LISTED = 20


@transaction.atomic
def report_missed_gates() -> None:
    """A duty of the clock. It reports while the portal is still down, too."""
    now = time.now()
    ended = Uptime.objects.filter(is_reviewed=False, until__lt=now - uptime.SILENCE)
    for stretch in ended.select_for_update(skip_locked=True):
        back_at = uptime.back_at(stretch)
        if (back_at or now) - stretch.until > uptime.SILENCE:
            _report(stretch.until, back_at, now)
        if back_at:
            Uptime.objects.filter(pk=stretch.pk).update(is_reviewed=True)


def _report(since: datetime, until: datetime | None, now: datetime) -> None:
    if not (missed := queries.gates_between(since + uptime.GRACE, until or now)):
        Downtime.objects.filter(since=since).update(until=until)
        return
    downtime, _created = Downtime.objects.update_or_create(since=since, defaults={"until": until})
    known = set(downtime.auctions.values_list("pk", flat=True))
    if not (new := [auction for auction in missed if auction.pk not in known]):
        return
    downtime.auctions.add(*new)
    Downtime.objects.filter(pk=downtime.pk).update(decided_at=None)
    audit.record_many(audit.entry(None, "auction.gate_missed", each.code, at=now) for each in new)
    lines = [auction.code for auction in new[:MAX_LISTED]]
    if len(new) > MAX_LISTED:
        lines.append(_("The portal lists %d more.") % (len(new) - MAX_LISTED))
    facts = _("The portal could take no bids from %s. The gates of these auctions fell after that:")
    advice = _("Decide whether those that are not cancelled yet should stand.")
    notices.send(
        platform(),
        key=f"downtime:{downtime.pk}:{new[0].pk}",
        topic=Topic.OPERATIONAL,
        subject=_("The portal was down at a gate"),
        body="\n\n".join([facts % downtime, "\n".join(lines), advice]),
        link=downtime.get_absolute_url(),
    )


@transaction.atomic
def decide(
    *, actor: Membership, downtime: Downtime, cancel: Collection[str], reason: str = ""
) -> None:
    """Cancel the auctions with these codes (CH-IT Art. 34.3), and let the others stand."""
    actor.require(Permission.MANAGE_AUCTIONS)
    auctions = list(queries.auctions_of(downtime).filter(code__in=cancel))
    if strangers := sorted(set(cancel) - {auction.code for auction in auctions}):
        message = _("No gate of %s fell in this downtime.") % ", ".join(strangers[:MAX_LISTED])
        raise Invalid.at("cancel", message, code="unknown")
    if not Downtime.objects.filter(pk=downtime.pk, decided_at=None).update(decided_at=time.now()):
        message = _("This is decided already. An auction can still be cancelled on its own page.")
        raise Conflict(message, code="already_decided")
    locks.acquire(locks.Space.AUCTION, *(auction.pk for auction in auctions))
    most = lifecycle.MAX_CANCELLED_AT_ONCE
    for first in range(0, len(auctions), most):
        lifecycle.cancel_all(actor=actor, auctions=auctions[first : first + most], reason=reason)
    audit.record(actor, "downtime.decided", str(downtime), details={"cancelled": len(auctions)})
