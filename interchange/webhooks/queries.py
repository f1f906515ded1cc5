import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from interchange.outbound.models import Status
from interchange.webhooks.models import TEST_EVENT, Delivery, EventType, Webhook
from portal.access import Actor
from portal.web.lists import SearchFilter


def webhooks(actor: Actor) -> QuerySet[Webhook]:
    return Webhook.objects.filter(organisation=actor.organisation_id).order_by("pk")


def webhook(actor: Actor, pk: int) -> Webhook:
    return get_object_or_404(webhooks(actor), pk=pk)


def deliveries(target: Webhook) -> QuerySet[Delivery]:
    return Delivery.objects.filter(target=target).order_by("-pk")


def delivery(actor: Actor, pk: int, delivery_id: int) -> Delivery:
    return get_object_or_404(deliveries(webhook(actor, pk)), pk=delivery_id)


class DeliveryFilters(django_filters.FilterSet):
    search = SearchFilter("subject", "event_id")
    event = django_filters.ChoiceFilter(
        label=_("Event"),
        choices=[(name, name) for name in (*EventType.values, TEST_EVENT)],
        empty_label=_("Any"),
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )
