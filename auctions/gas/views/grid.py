"""An operator's offers for many auctions on one screen. An uploaded file fills the same grid."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from auctions.gas import files, offers, queries
from auctions.gas.models import FIGURES, Offer
from auctions.mechanisms.exact import plain
from portal import time
from portal.access import Permission
from portal.errors import Fault, Invalid, Refusal, refuse_faults
from portal.spreadsheets import CellError, read_decimal, read_integer
from portal.web.pages import Page

SHOWN = 500
_READS_AS_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def text_of(value: Any) -> str:
    """As a cell shows it, in a form that can be read back."""
    if not isinstance(value, Decimal):
        return "" if value is None else " ".join(str(value).split())
    text = plain(value)
    return f"{text}0" if _READS_AS_THOUSANDS.fullmatch(text) else text


@dataclass
class Line:
    """`saved` is what the editor was shown, so that only its own changes are sent."""

    offer: Offer
    version: int
    saved: list[str]
    typed: list[str]

    @classmethod
    def of(cls, offer: Offer, changes: offers.Row | None = None) -> "Line":
        saved = [text_of(value) for value in offer.figures.values()]
        typed = [text_of((changes or {}).get(n, value)) for n, value in offer.figures.items()]
        return cls(offer, offer.version, saved, typed)

    def row(self, faults: list[Fault]) -> dict[str, Any]:
        code = self.offer.auction.code
        row: dict[str, Any] = {"auction": code, "version": self.version}
        for name, saved, typed in zip(FIGURES, self.saved, self.typed, strict=True):
            if (text := typed.strip()) == saved:
                continue
            reader = read_integer if name == "capacity" else read_decimal
            try:
                row[name] = text if name == "notes" else reader(text) if text else None
            except CellError as error:
                message = f"{code}, {offers.label(name)}: {error}"
                faults.append(Fault(name, message, error.code, {"auction": code}))
        return row


class OfferGrid(Page):
    access = Permission.SELL
    template_name = "auctions/gas/grid.html"
    title = _("Gas offers")
    lead = _("Prices are for one unit over the product's whole runtime, in your own currency.")

    def load(self) -> None:
        self.now = time.now()
        found = queries.open_offers(self.actor.organisation, self.now)
        self.filters = queries.OfferFilters(self.request.GET, queryset=found)
        self.found = self.filters.qs if self.filters.is_valid() else found.none()

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if "template" in request.GET:
            return files.template(self.found[: offers.MAX_AT_ONCE])
        return self._listed()

    def post(self, request: Any) -> HttpResponse:
        if "upload" in request.POST:
            return self._preview(request.FILES.get("file"))
        lines = self._sent()
        faults: list[Fault] = []
        rows = [line.row(faults) for line in lines]
        try:
            refuse_faults(faults)
            count = len(offers.enter_offers(actor=self.actor, rows=rows))
        except Invalid as refusal:
            return self._show(lines, faults=refusal.faults)
        message = ngettext("%d offer is saved.", "%d offers are saved.", count) % count
        return self.done(message if count else _("Nothing had changed."), request.get_full_path())

    def _listed(self, **context: Any) -> HttpResponse:
        listed = list(self.found[: SHOWN + 1])
        lines = [Line.of(offer) for offer in listed[:SHOWN]]
        return self._show(lines, has_more=len(listed) > SHOWN, **context)

    def _own(self, codes: Sequence[str]) -> dict[str, Offer]:
        found = queries.offers_of(self.actor.organisation).filter(auction__code__in=codes)
        return {offer.auction.code: offer for offer in found}

    def _preview(self, file: Any) -> HttpResponse:
        try:
            if file is None:
                raise Invalid.at("file", _("Choose a file."))
            rows = files.read_offers(file.read(), self.actor.organisation)
        except Refusal as refusal:
            return self._listed(faults=refusal.faults or [Fault("file", refusal.message)])
        own = self._own([row["auction"] for row in rows])
        return self._show([Line.of(own[row["auction"]], row) for row in rows], is_preview=True)

    def _sent(self) -> list[Line]:
        try:
            seen, cells = (json.loads(self.request.POST[name]) for name in ("seen", "cells"))
            own = self._own([str(code) for code, _version, _saved in seen[: offers.MAX_AT_ONCE]])
            lines = [
                Line(own[code], int(version), list(map(str, saved)), list(map(str, typed)))
                for (code, version, saved), typed in zip(seen, cells, strict=True)
            ]
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
            lines = []
        if not lines or any({len(one.saved), len(one.typed)} != {len(FIGURES)} for one in lines):
            raise Invalid(_("The grid did not arrive whole. Load the page again."))
        return lines

    def _show(
        self, lines: list[Line], faults: Sequence[Fault] = (), **context: Any
    ) -> HttpResponse:
        wrong = {(fault.where.get("auction"), fault.field) for fault in faults}
        outdated = {fault.where["auction"] for fault in faults if fault.code == "outdated"}
        rows = []
        for line in lines:
            auction = line.offer.auction
            if auction.code in outdated:
                _catch_up(line)
            editable = offers.editable(auction, self.now)
            cells = [
                {
                    "label": offers.label(name),
                    "value": typed,
                    "saved": saved,
                    "is_fixed": name not in editable and typed == saved,
                    "is_wrong": (auction.code, name) in wrong,
                }
                for name, saved, typed in zip(FIGURES, line.saved, line.typed, strict=True)
            ]
            rows.append((line.offer, cells))
        seen = [[line.offer.auction.code, line.version, line.saved] for line in lines]
        labels = [offers.label(name) for name in FIGURES]
        context |= {"rows": rows, "seen": json.dumps(seen), "labels": labels, "faults": faults}
        return self.render_to_response(self.get_context_data(filters=self.filters, **context))


def _catch_up(line: Line) -> None:
    """Show the colleague's figures, with the editor's own changes on top of them."""
    current = Line.of(line.offer)
    line.typed = [
        new if typed == saved else typed
        for saved, typed, new in zip(line.saved, line.typed, current.saved, strict=True)
    ]
    line.version, line.saved = current.version, current.saved
