import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from interchange.exchange import registry
from interchange.exchange.models import Channel, Direction, Message, Outcome, Subscription
from participants.organisations.models import Membership, Organisation
from portal.access import Permission
from portal.web.lists import DayFilter, SearchFilter


def readable_kinds(actor: Membership) -> list[str]:
    found = []
    for code, (_family, kind) in registry.kinds().items():
        senders = kind.senders if isinstance(kind, registry.Incoming) else ()
        if any(map(actor.can, (*senders, *kind.readers))):
            found.append(code)
    return found


def messages(actor: Membership) -> QuerySet[Message]:
    """What the actor sent, and what its role may read. A broken document may hold bids too."""
    kinds = readable_kinds(actor)
    if actor.can(Permission.VIEW_BIDS) or actor.can(Permission.MANAGE_ORGANISATION):
        kinds.append("")
    found = Message.objects.filter(organisation=actor.organisation_id)
    found = found.filter(Q(kind__in=kinds) | Q(user=actor.user_id))
    return found.select_related("user").defer("body", "answer").order_by("-pk")


def subscribers(kind: str) -> QuerySet[Organisation]:
    """Those who want an optional outgoing kind. For jobs, which see every tenant."""
    wanting = Subscription.objects.filter(kinds__contains=[kind]).values("organisation")
    found = Organisation.objects.filter(pk__in=wanting)
    return found.exclude(status=Organisation.Status.TERMINATED).order_by("pk")


def optional_kinds(actor: Membership) -> list[tuple[str, str]]:
    """Codes and labels of what the actor may subscribe its organisation to."""
    readable = readable_kinds(actor)
    return [
        (code, registry.label_of(code))
        for code, (_family, kind) in registry.kinds().items()
        if isinstance(kind, registry.Outgoing) and kind.optional and code in readable
    ]


def subscribed_kinds(organisation: Organisation) -> list[str]:
    found = Subscription.objects.filter(organisation=organisation)
    return found.values_list("kinds", flat=True).first() or []


def _kind_choices() -> list[tuple[str, str]]:
    return [(code, registry.label_of(code)) for code in registry.kinds()]


class MessageFilters(django_filters.FilterSet):
    search = SearchFilter("document_id", "summary")
    direction = django_filters.ChoiceFilter(
        label=_("Direction"), choices=Direction.choices, empty_label=_("Any")
    )
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=_kind_choices, empty_label=_("Any"))
    outcome = django_filters.ChoiceFilter(
        label=_("Outcome"), choices=Outcome.choices, empty_label=_("Any")
    )
    channel = django_filters.ChoiceFilter(
        label=_("Channel"), choices=Channel.choices, empty_label=_("Any")
    )
    since = DayFilter("created_at", "date__gte", label=_("From"))
    until = DayFilter("created_at", "date__lte", label=_("To"))
