"""The three grounds for termination that the portal can find itself (CH-IT Art. 51.5)."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.collateral.operations import tell
from participants.ledger.models import Entry
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import network_users
from participants.standing import queries
from participants.standing.grounds import Ground
from participants.standing.models import Flag, Measure, PaymentIncident
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.audit.models import AuditEntry
from portal.errors import Conflict
from portal.markets.queries import platform_calendar
from portal.periods import add_months
from portal.validation import required_text

SUSPENDED_WORKING_DAYS = 30
INCIDENTS_IN_A_YEAR = 3
IDLE_MONTHS = 15
FLAGGED = (Ground.LONG_SUSPENSION, Ground.PAYMENT_INCIDENTS, Ground.IDLE)
# Business, as the audit log names it. Signing in is none.
_BUSINESS = (
    r"^(application|agreement|bids|nominations?|guarantee\.submitted|modification"
    r"|order\.(entered|amended)|balancing_offers|buy_back\.bid_placed|surrender\.submitted"
    r"|transfer\.(offered|accepted)|linepack\.(requested|proportion_set))"
)

Finding = tuple[int, Ground, date]


def suspended_since(organisation_id: int) -> datetime | None:
    """The start of the present suspension, through any notices that overlapped."""
    served = Measure.objects.filter(
        organisation=organisation_id, kind=Measure.Kind.SUSPENSION, in_force_at__isnull=False
    )
    since, spans = None, list(served.values_list("in_force_at", "ended_at"))
    while earlier := [
        start
        for start, end in spans
        if start and (start < since and (not end or end >= since) if since else not end)
    ]:
        since = min(earlier)
    return since


def long_suspension_at(since: datetime) -> datetime:
    return platform_calendar().deadline(since, SUSPENDED_WORKING_DAYS)


def findings(members: QuerySet[Organisation], now: datetime) -> Iterator[Finding]:
    members = members.exclude(status=Organisation.Status.TERMINATED)
    for pk in members.filter(status=Organisation.Status.SUSPENDED).values_list("pk", flat=True):
        if (since := suspended_since(pk)) and now > long_suspension_at(since):
            yield pk, Ground.LONG_SUSPENSION, timezone.localdate(since)
    incidents = PaymentIncident.objects.filter(organisation__in=members)
    by_year = incidents.values_list("organisation", "registered_at__year").annotate(n=Count("pk"))
    for pk, year, _count in by_year.filter(n__gte=INCIDENTS_IN_A_YEAR):
        yield pk, Ground.PAYMENT_INCIDENTS, date(year, 1, 1)
    yield from _idle(members, now)


@scopes_disabled()
def _idle(members: QuerySet[Organisation], now: datetime) -> Iterator[Finding]:
    first_day = add_months(timezone.localdate(now), -IDLE_MONTHS)
    cutoff = datetime.combine(first_day, datetime.min.time(), timezone.get_current_timezone())
    # A flag that fell with a sealed bid would betray that bid.
    public = AuditEntry.objects.filter(Q(private_until=None) | Q(private_until__lte=now))
    acts = public.filter(action__regex=_BUSINESS)
    money = Entry.objects.exclude(key__startswith="interest:")
    for member in members.filter(
        ~Exists(money.filter(organisation=OuterRef("pk"), booked_at__gte=cutoff)),
        ~Exists(acts.filter(organisation=OuterRef("pk"), at__gte=cutoff)),
    ):
        times = (
            public.filter(organisation=member).order_by("at").values_list("at"),
            acts.filter(organisation=member).order_by("-at").values_list("at"),
            money.filter(organisation=member).order_by("-pk").values_list("booked_at"),
        )
        last = max((row[0] for rows in times for row in rows[:1]), default=now)
        if last < cutoff:
            yield member.pk, Ground.IDLE, timezone.localdate(last)


def holds_true(organisation: Organisation, ground: str, now: datetime) -> bool:
    own = network_users().filter(pk=organisation.pk)
    return any(found == ground for _pk, found, _since in findings(own, now))


@transaction.atomic
def review(members: QuerySet[Organisation]) -> None:
    """Raise the flags that hold, once each, and close those that no longer do."""
    now = time.now()
    found = set(findings(members, now))
    for flag in Flag.objects.filter(organisation__in=members, closed_at=None):
        if (flag.organisation_id, flag.ground, flag.since_date) not in found:
            Flag.objects.filter(pk=flag.pk).update(closed_at=now)
    excused = set(queries.excused())
    for pk, ground, since_date in sorted(each for each in found if each[0] not in excused):
        flag, is_new = Flag.objects.get_or_create(
            organisation_id=pk, ground=ground, since_date=since_date, defaults={"raised_at": now}
        )
        if is_new:
            audit.record(None, "flag.raised", str(flag), organisation=flag.organisation)
            body = _(
                "%(ground)s, counted from %(since)s. The platform may terminate your "
                "participation agreement on this ground (Art. %(article)s)."
            ) % {"ground": flag, "since": formats.day(since_date), "article": flag.article}
            subject = _("Your participation agreement may be terminated")
            tell(flag.organisation, f"flag:{flag.pk}", subject, body, reverse("standing"))


def raise_flags() -> None:
    """A duty of the clock."""
    review(network_users())


@transaction.atomic
def dismiss(*, actor: Membership, flag: Flag, reason: str) -> Flag:
    """Decide not to terminate."""
    actor.require(Permission.MANAGE_MEMBERS)
    note = required_text(reason, field="reason")
    if not Flag.objects.filter(pk=flag.pk, closed_at=None).update(closed_at=time.now(), note=note):
        raise Conflict(_("This flag is already closed."), code="already_closed")
    audit.record(
        actor, "flag.dismissed", str(flag), organisation=flag.organisation, details={"reason": note}
    )
    flag.refresh_from_db()
    return flag
