import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.curtailment import booking
from auctions.curtailment.models import Curtailment, Cut, Trigger
from auctions.network.models import Border
from auctions.network.queries import operated_by
from auctions.rights import queries as rights
from participants.ledger.models import Entry
from portal.access import Actor, Permission
from portal.web.lists import DayFilter, SearchFilter


def curtailments() -> QuerySet[Curtailment]:
    return Curtailment.objects.select_related("border__market").order_by("-pk")


def curtailable_by(actor: Actor | None) -> QuerySet[Border]:
    if actor and actor.can(Permission.MANAGE_AUCTIONS):
        return rights.borders()
    if actor and actor.can(Permission.SELL):
        return operated_by(actor.organisation)
    return Border.objects.none()


@scopes_disabled()
def cuts_for(actor: Actor | None, curtailment: Curtailment) -> list[Cut]:
    """All holders' for the platform and the border's operators, and its own for a holder."""
    if actor is None:
        return []
    found = Cut.objects.filter(curtailment=curtailment).select_related("organisation")
    if actor.can(Permission.VIEW_RIGHTS):
        found = found.filter(organisation=actor.organisation)
    elif not (actor.is_platform or curtailment.border in operated_by(actor.organisation)):
        return []
    cuts = list(found.order_by("organisation__name", "pk"))
    for cut in cuts:
        cut.curtailment = curtailment
    return cuts


@scopes_disabled()
def corrections(curtailment: Curtailment, cuts: list[Cut]) -> list[Entry]:
    """The entries by which cancelled auctions have changed these holders' reimbursements."""
    holders = {cut.organisation_id for cut in cuts}
    return [
        entry
        for entry in booking.entries_of(curtailment)
        if entry.organisation_id in holders and "cancelled" in entry.details
    ]


class CurtailmentFilters(django_filters.FilterSet):
    search = SearchFilter("number", "reason")
    border = rights.BorderFilter()
    trigger = django_filters.ChoiceFilter(
        label=_("Triggering event"), choices=Trigger.choices, empty_label=_("Any")
    )
    since = rights.EndsAfterFilter()
    until = DayFilter("start", "date__lte", label=_("Delivery to"))
