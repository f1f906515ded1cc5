"""Bidding on pages: type, review the consequence, confirm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django_htmx.http import trigger_client_event

from auctions.gas_bids import files, operations, queries
from auctions.gas_bids.lines import Line
from auctions.gas_bids.locks import Valuer
from auctions.gas_bids.models import Channel
from auctions.gas_bids.standing import UNDER_WAY, Standing, standing_in
from auctions.gas_bids.submissions import Submission
from auctions.gas_bids.views.sheets import Sheet
from auctions.lifecycle.gate import require_open
from auctions.lifecycle.models import GAS, Auction
from auctions.lifecycle.views import AuctionPage
from auctions.limits import locking
from auctions.mechanisms.ascending_clock import MAX_EARLY_BIDS, AscendingClock
from auctions.mechanisms.combined_clock import CombinedClock
from portal import time
from portal.access import Permission
from portal.errors import Refusal
from portal.web.pages import Page
from portal.web.request import PageRequest

SPARE_ROUNDS = 5
REVIEW = "auctions/gas_bids/review.html"


def _number(text: Any) -> int | None:
    return int(text) if str(text).isdecimal() and len(str(text)) < 10 else None


@dataclass
class Desk:
    """One auction's grid, beside where the company stands."""

    standing: Standing
    compact: bool = False  # among many auctions: no spare rows for early bids
    posted: Mapping[str, Any] | None = None

    @property
    def auction(self) -> Auction:
        return self.standing.auction

    @property
    def takes_early_bids(self) -> bool:
        is_ascending = isinstance(self.standing.clock, AscendingClock)
        return is_ascending and self.standing.upcoming.kind != "small"

    @cached_property
    def sheet(self) -> Sheet:
        standing, first = self.standing, self.standing.upcoming.number
        last = max([first, *(line.round for line in standing.lines)])
        if self.takes_early_bids:
            shown = _number((self.posted or {}).get(f"{self.auction.code}|last")) or 0
            last = max(last + (0 if self.compact else SPARE_ROUNDS), shown)
            last = min(last, first + MAX_EARLY_BIDS)
        sheet = Sheet(
            self.auction.code,
            standing.lines,
            standing.groups.names,
            rounds=None if standing.takes_prices else range(first, last + 1),
            spare=1 if self.compact else 10,
            roll_over=standing.roll_over,
        )
        for row in sheet.rows if standing.clock else ():
            row.premium = premium_of(standing, row.round)
            row.price = standing.gas.pricing.total(row.premium)
        if not standing.lines and not self.compact:
            least, most, _rule = standing.allowed
            hint = _("Enter %(least)d to %(most)d") % {"least": least, "most": most}
            sheet.rows[0].cells["quantity"].hint = hint
        return sheet

    def submission(self, *, withdrawing: bool = False) -> Submission | None:
        """None if nothing was changed."""
        posted, code = self.posted or {}, self.auction.code
        if not (self.sheet.take(posted) or withdrawing):
            return None
        return Submission(
            self.auction,
            [] if withdrawing else self.sheet.entries(),
            replaces=_number(posted.get(f"{code}|version")),
            round=_number(posted.get(f"{code}|round")),
            roll_over=self.sheet.roll_over and self.standing.takes_roll_over,
        )

    @cached_property
    def limits(self) -> list[dict[str, Any]]:
        """At each operator, what this auction locks and what is free beyond that."""
        standing = self.standing
        amounts = Valuer(standing.gas).bids(standing.clock, standing.participant, standing.lines)
        return [
            {
                "operator": offer.seller_label,
                "locked": each.amount,
                "free": locking.free(standing.organisation.pk, offer.operator_id, each.currency),
                "currency": each.currency,
            }
            for offer, each in zip(standing.gas.offers, amounts, strict=True)
        ]

    @property
    def won(self) -> int:
        """So far, in a combined clock."""
        clock = self.standing.clock
        awards = clock.awards if isinstance(clock, CombinedClock) else ()
        return sum(a.quantity for a in awards if a.participant == self.standing.participant)

    @property
    def is_open(self) -> bool:
        return self.auction.takes_bids(time.now())


def premium_of(standing: Standing, number: int) -> Decimal:
    upcoming = standing.upcoming
    if number != upcoming.number and isinstance(standing.clock, AscendingClock):
        return standing.clock.large_step_premium(number)
    return upcoming.premium


def _compared(placement: operations.Placement) -> list[dict[str, Any]]:
    """The bids that would stand, and then those that would go, each with its price."""
    standing, price = placement.standing, placement.standing.gas.pricing.total

    def row(line: Line, change: str) -> dict[str, Any]:
        premium = premium_of(standing, line.round) if standing.clock else line.premium
        return {"line": line, "change": change, "premium": premium, "price": price(premium)}

    return [
        *(row(line, "kept" if line in standing.lines else "new") for line in placement.lines),
        *(row(line, "removed") for line in standing.lines if line not in placement.lines),
    ]


class Reviewing(Page):
    """A page whose bids are registered only once their consequence has been shown."""

    channel = Channel.PAGE

    def proceed(
        self, submissions: Sequence[Submission], carried: Mapping[str, Any], back: Any
    ) -> HttpResponse:
        """`carried` are the fields that the review sends again. Raises any refusal."""
        if self.request.POST.get("step") != "confirm":
            placements = operations.check(actor=self.actor, submissions=submissions)
            context = {
                "view": self,
                "placements": [(each, _compared(each)) for each in placements],
                "closes_at": min(each.standing.auction.closes_at for each in placements),
                "carried": list(carried.items()),
                "may_edit": self.channel == Channel.PAGE,
            }
            return TemplateResponse(self.request, REVIEW, context)
        done = operations.submit(actor=self.actor, submissions=submissions, channel=self.channel)
        message = ngettext(
            "Registered with receipt %(receipt)s.",
            "Your bids in %(count)d auctions are registered. Each has its receipt.",
            len(done),
        )
        return self.done(message % {"receipt": done[0][0].receipt, "count": len(done)}, back)

    def post_desks(self, desks: Sequence[Desk], back: Any) -> HttpResponse | str:
        """The next page or, if the grids are to be shown again, what to say above them."""
        posted = self.request.POST
        withdrawing = "withdraw" in posted
        changed = [each for desk in desks if (each := desk.submission(withdrawing=withdrawing))]
        if posted.get("step") == "edit":
            return ""
        if not changed:
            return str(_("You have changed nothing, so there is nothing to submit."))
        if not any(desk.sheet.all_errors for desk in desks):
            skipped = ("csrfmiddlewaretoken", "step")
            carried = {name: posted[name] for name in posted if name not in skipped}
            try:
                return self.proceed(changed, carried, back)
            except Refusal as refusal:
                sheets = {desk.auction.code: desk.sheet for desk in desks}
                if refusal.code != "invalid_bids":
                    return " ".join(dict.fromkeys([refusal.message, *_remedies(refusal)]))
                for fault in refusal.faults:
                    sheets[str(fault.where["auction"])].show(fault)
        return str(
            _("Nothing was registered, and your earlier bids stand. Correct what is marked.")
        )


def _remedies(refusal: Refusal) -> list[str]:
    if refusal.code == "stale_version":
        return [str(_("What you typed is kept. Review it again to see what it would replace."))]
    return [fault.message for fault in refusal.faults if fault.code == "terms_not_accepted"]


class GasPage(AuctionPage):
    commodity = GAS


class Bid(Reviewing, GasPage):
    """Where the desk of an auction's page sends its bids."""

    access = Permission.BID
    template_name = "auctions/gas_bids/bid.html"

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(self.auction)

    def post(self, request: PageRequest, code: str) -> HttpResponse:
        if self.auction.status not in UNDER_WAY:
            require_open(self.auction, time.now())
        desk = Desk(standing_in(self.actor.organisation, self.auction), posted=request.POST)
        outcome = self.post_desks([desk], self.auction)
        if isinstance(outcome, HttpResponse):
            return outcome
        context = self.get_context_data(desk=desk, problem=outcome, may_bid=True, unsaved=True)
        return self.render_to_response(context)


class Watch(GasPage):
    """Polled by the desk, so that a colleague's bids show at once."""

    access = Permission.VIEW_BIDS
    template_name = "auctions/gas_bids/watch.html"

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        latest = queries.versions(self.actor.organisation, self.auction).first()
        if latest is None or _number(request.GET.get("version")) == latest.version:
            return HttpResponse(status=204)
        response = self.render_to_response(self.get_context_data(bid_set=latest))
        return trigger_client_event(response, "page-outdated")


class Template(GasPage):
    sends_file = True
    access = Permission.VIEW_BIDS

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        standing = standing_in(self.actor.organisation, self.auction)
        return files.template_download(self.auction.code, [standing])


def desk_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if auction.status not in UNDER_WAY:
        return None
    desk = Desk(standing_in(request.actor.organisation, auction))
    return {"desk": desk, "may_bid": request.actor.can(Permission.BID) and desk.is_open}
