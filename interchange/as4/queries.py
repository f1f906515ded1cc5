from typing import NamedTuple

import django_filters
from django.conf import settings
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from interchange.as4 import keys
from interchange.as4.models import Partner, Reception, Transmission
from interchange.outbound.models import Status
from participants.access.models import ApiToken
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import time
from portal.access import Actor
from portal.errors import Conflict
from portal.web.lists import SearchFilter


class Overview(NamedTuple):
    """The portal's end, and the member's."""

    unavailable: str  # why this portal has no AS4
    address: str
    party_id: str
    certificate: str
    facts: keys.Facts | None
    partner: Partner | None
    acts_as: Membership | None


def partner_of(actor: Actor) -> Partner | None:
    return Partner.objects.filter(organisation=actor.organisation_id).first()


def actor_of(partner: Partner) -> Membership | None:
    """Who the gateway acts as, with the roles that it has now."""
    live = ApiToken.objects.filter(expiry__gt=time.now(), user__is_active=True)
    related = live.select_related("membership__user", "membership__organisation")
    token = related.filter(pk=partner.token_id).first() if partner.token_id else None
    if not (token and token.membership and (roles := token.current_roles)):
        return None
    token.membership.roles = roles  # never saved
    return token.membership


def transmissions(actor: Actor) -> QuerySet[Transmission]:
    own = Transmission.objects.filter(organisation=actor.organisation_id)
    return own.defer("package", "receipt").order_by("-pk")


def transmission(actor: Actor, pk: int) -> Transmission:
    return get_object_or_404(transmissions(actor), pk=pk)


def receptions(actor: Actor) -> QuerySet[Reception]:
    own = Reception.objects.filter(organisation=actor.organisation_id).select_related("message")
    return own.defer("package", "receipt", "message__body", "message__answer").order_by("-pk")


class TransmissionFilters(django_filters.FilterSet):
    search = SearchFilter("subject", "as4_id")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )


class ReceptionFilters(django_filters.FilterSet):
    search = SearchFilter("message__document_id", "as4_id")


def overview(actor: Actor) -> Overview:
    try:
        certificate, unavailable = keys.own().certificate, ""
    except Conflict as refusal:
        certificate, unavailable = None, refusal.message
    partner = partner_of(actor)
    return Overview(
        unavailable=unavailable,
        address=settings.TIELINE_URL + reverse("as4-inbox"),
        party_id=platform().eic,
        certificate=keys.as_pem([certificate]) if certificate else "",
        facts=keys.facts(certificate) if certificate else None,
        partner=partner,
        acts_as=actor_of(partner) if partner else None,
    )
