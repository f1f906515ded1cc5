"""Mails about gas auctions (RBP Art. 9.2), and the operators' signed parameter confirmation.

Auctions that take a step together share one mail for each recipient.
"""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from auctions.gas import queries, words
from auctions.gas.models import SHORT_RUNTIMES, Offer, Runtime
from auctions.lifecycle.cancellation.announcement import tell_everybody
from auctions.lifecycle.models import GAS, Auction, Status
from auctions.lifecycle.queries import auctions as all_auctions
from auctions.points.models import Favourite
from auctions.validation.models import Status as Standing
from auctions.validation.models import Validation
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal import formats
from portal.documents.operations import issue_pdf
from portal.jobs.queue import enqueue
from portal.notices import operations as notices
from portal.notices.models import Topic

STATUSES = (Status.SET, Status.ACTIVE, Status.PITSTOP, Status.CLOSED, Status.CANCELLED)
MAX_LISTED = 100
_ALERTED: dict[str, Sequence[str]] = {
    Favourite.Alerts.ALL: Runtime.values,
    Favourite.Alerts.DAILY: [one for one in Runtime.values if one != Runtime.WITHIN_DAY],
    Favourite.Alerts.LONG: [one for one in Runtime.values if one not in SHORT_RUNTIMES],
    Favourite.Alerts.NONE: [],
}


def queue_mails(auctions: Sequence[Auction], now: datetime) -> None:
    """A step. It notes what the queue must say, since the auction may move on meanwhile."""
    status, real = auctions[0].status, [one for one in auctions if not one.is_practice]
    if status == Status.ACTIVE:
        real = [auction for auction in real if auction.round == 1]
    if status == Status.CANCELLED:  # everybody hears of capacity that was on offer
        tell_everybody([auction for auction in real if auction.gas.offered], now)
        real = [auction for auction in real if not auction.gas.offered]
    if real:
        steps = [
            (a.pk, a.round, a.specification_version, a.next_transition_at or a.closes_at)
            for a in real
        ]
        enqueue(mail, status=str(status), steps=[[*ids, at.isoformat()] for *ids, at in steps])


def mail(*, status: str, steps: list[tuple[int, int, int, str]]) -> None:
    found = all_auctions(GAS).in_bulk([step[0] for step in steps])
    by_recipient: defaultdict[int, list[tuple[Auction, str]]] = defaultdict(list)
    for pk, number, _version, instant in steps:
        auction = found[pk]
        line = _line(auction, status, number, datetime.fromisoformat(instant))
        for recipient in _recipients(auction, status):
            by_recipient[recipient].append((auction, line))
    key = f"gas-{status}:{hashlib.sha256(repr(steps).encode()).hexdigest()[:32]}"
    members = Organisation.objects.filter(pk__in=by_recipient, status=Organisation.Status.APPROVED)
    for organisation in members:
        news = by_recipient[organisation.pk]
        first, lines = news[0][0], [line for _auction, line in news[:MAX_LISTED]]
        if len(news) > MAX_LISTED:
            lines.append(_("The portal lists %d more.") % (len(news) - MAX_LISTED))
        what = ngettext("Gas auction %(code)s", "%(count)d gas auctions", len(news))
        notices.send(
            organisation,
            key=key,
            topic=Topic.COMMERCIAL,
            subject=f"{what % {'code': first.code, 'count': len(news)}}: {_headline(status)}",
            body="\n\n".join(lines),
            link=f"{reverse('auctions')}?commodity=gas" if news[1:] else first.get_absolute_url(),
        )


def _headline(status: str) -> str:
    return _("offer published") if status == Status.SET else str(Status(status).label).lower()


def _line(auction: Auction, status: str, number: int, instant: datetime) -> str:
    gas, when = auction.gas, formats.when(instant, auction.zone)
    head = f"{auction.code}: {auction.point}; {gas.product_label}; {auction.period_label}."
    match status:
        case Status.SET | Status.ACTIVE if gas.offered:
            facts = "; ".join(f"{name}: {value}" for name, value in words.parameters(gas))
            opens = _("It opens on %s.") % formats.when(gas.starts_at, auction.zone)
            text = f"{facts}. {opens if status == Status.SET else _('Bid by %s.') % when}"
        case Status.PITSTOP:
            text = _("Round %(number)d has ended. The next opens on %(when)s.")
            text %= {"number": number, "when": when}
        case Status.CLOSED if gas.is_void:
            text = _("It ran out of time and is void: nothing is allocated (Art. 9.2.6.b).")
        case Status.CLOSED:
            text = _("It closed on %s, and its result is published.") % when
        case _:
            text = auction.cancellation_reason
    return f"{head}\n{text}"


def _recipients(auction: Auction, status: str) -> set[int]:
    """Its operators and followers and, for the longer products, all who may bid."""
    gas = auction.gas
    operators = [offer.operator_id for offer in gas.offers]
    favourites = Favourite.objects.filter(point__in=gas.points)
    alerts = dict(favourites.values_list("organisation", "alerts"))
    followers = {pk for pk, choice in alerts.items() if gas.runtime in _ALERTED[choice]}
    if status == Status.ACTIVE:
        return followers
    validated: list[int] = []
    if gas.runtime not in SHORT_RUNTIMES:
        granted = Validation.objects.filter(operator__in=operators, status=Standing.VALIDATED)
        validated = [
            one.organisation_id
            for one in granted
            for offer in gas.offers
            if offer.operator_id == one.operator_id
            and one.covers((offer.point or auction.place).place_key)
        ]
    may_bid = {pk for pk in validated if validated.count(pk) == len(operators)}
    return {*operators, *followers, *(may_bid - alerts.keys())}


def queue_confirmations(auctions: Sequence[Auction], now: datetime) -> None:
    """A step of Pending, when the last edit has been saved (Art. 9.2.2)."""
    offers = Offer.objects.filter(auction__in=auctions, auction__is_practice=False)
    for pk in offers.values_list("pk", flat=True):
        enqueue(confirm_parameters, offer_id=pk)


def confirm_parameters(*, offer_id: int) -> None:
    offer = Offer.objects.select_related("auction__gas", "operator").get(pk=offer_id)
    auction, key = offer.auction, queries.confirmation_key(offer)
    title = _("Auction parameter confirmation %s") % auction.code
    document = issue_pdf(
        organisation=offer.operator,
        key=key,
        title=title,
        filename=f"{auction.code}-parameters.pdf",
        template="auctions/gas/confirmation.html",
        context=lambda: {**words.specification(auction), "offer": offer, "platform": platform()},
    )
    notices.send(
        offer.operator,
        key=key,
        topic=Topic.COMMERCIAL,
        subject=title,
        body=_("The parameters are final, and are your binding offer (RBP Art. 9.2.3)."),
        link=auction.get_absolute_url(),
        document=document,
    )
