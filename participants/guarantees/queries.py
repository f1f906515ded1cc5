from collections.abc import Iterator
from datetime import timedelta

import django_filters
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.collateral.models import Modification
from participants.guarantees.models import Guarantee
from portal import formats, time
from portal.access import Actor
from portal.money import ZERO
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem

Status = Guarantee.Status
RENEWALS_SHOWN_FOR = timedelta(days=90)


def guarantees() -> QuerySet[Guarantee]:
    return Guarantee.objects.select_related("organisation").order_by("-pk")


def accepted() -> QuerySet[Guarantee]:
    return guarantees().filter(status=Status.ACCEPTED)


def unattended() -> QuerySet[Guarantee]:
    """Those with something left, for which no replacement and no full release is asked."""
    left = F("amount") - F("drawn") - F("released")
    successor = Guarantee.objects.filter(replaces=OuterRef("pk"), status=Status.SUBMITTED)
    release = Modification.objects.filter(
        guarantee=OuterRef("pk"),
        status=Modification.Status.PENDING,
        kind__in=[Modification.Kind.RELEASE, Modification.Kind.TO_CASH],
        amount__gte=OuterRef("left"),
    )
    found = guarantees().filter(status__in=[Status.ACCEPTED, Status.EXPIRED]).annotate(left=left)
    return found.filter(~Exists(successor), ~Exists(release), left__gt=0)


def _title(guarantee: Guarantee, actor: Actor) -> str:
    owner = f"{guarantee.organisation}, " if actor.is_platform else ""
    return f"{owner}{guarantee}: {formats.money(guarantee.available, guarantee.currency)}"


def deadlines(actor: Actor) -> Iterator[WorkItem]:
    """The platform's and the member's own."""
    for guarantee in guarantees().filter(status=Status.SUBMITTED):
        title, url = _title(guarantee, actor), guarantee.get_absolute_url()
        due_at = guarantee.decision_due_at
        if not guarantee.received_at:
            kind = _("Original awaited") if actor.is_platform else _("Send the original")
            yield WorkItem(str(kind), title, due_at, url, "CH-IT Art. 19.4")
        elif actor.is_platform:
            yield WorkItem(str(_("Guarantee to decide")), title, due_at, url, "CH-IT Art. 19.5")
    horizon = time.now() + RENEWALS_SHOWN_FOR
    for guarantee in unattended().filter(status=Status.ACCEPTED):
        renewal_at = guarantee.renewal_due_at if guarantee.renewal_due_at < horizon else None
        for kind, deadline, article in (
            (_("Guarantee renewal"), renewal_at, "20.2"),
            (_("Substitute guarantee"), guarantee.substitute_due_at, "19.1(h)"),
            (_("Change to cash"), guarantee.cash_due_at, "46.2"),
        ):
            if deadline:
                title, url = _title(guarantee, actor), guarantee.get_absolute_url()
                yield WorkItem(str(kind), title, deadline, url, f"CH-IT Art. {article}")


def callable_now(organisation_id: int) -> QuerySet[Guarantee]:
    today = timezone.localdate(time.now())
    return accepted().filter(organisation=organisation_id, valid_until__gte=today)


def differing_guarantees() -> Iterator[str]:
    """A check of `tieline verify`."""
    found = Guarantee.objects.filter(accepted_at__isnull=False).annotate(
        calls=Sum("reductions__amount", filter=Q(reductions__is_call=True), default=ZERO),
        releases=Sum("reductions__amount", filter=Q(reductions__is_call=False), default=ZERO),
    )
    for guarantee in found:
        earlier = guarantee.replaces
        carried = earlier.drawn if earlier and guarantee.amends(earlier) else ZERO
        if (guarantee.drawn, guarantee.released) != (carried + guarantee.calls, guarantee.releases):
            yield f"Guarantee {guarantee}: its calls and releases do not explain what is left."


class GuaranteeFilters(django_filters.FilterSet):
    search = SearchFilter("number", "bank_name", "organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )
    expires_by = DayFilter("valid_until", "lte", label=_("Expires by"))
