"""The page on which a holder nominates one day on one border."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.rights import files, operations, queries
from auctions.rights.days import BorderDay
from auctions.rights.models import Nomination
from auctions.rights.views.portfolio import standings_chart
from portal import formats, periods, time
from portal.access import Permission
from portal.errors import Fault, Invalid, Refusal, refuse_faults
from portal.spreadsheets import CellError, read_decimal
from portal.web.forms import WholeNumberField
from portal.web.pages import Page
from portal.web.request import PageRequest

MAX_FAULTS_SHOWN = 100


class DayPage(Page):
    """A page about the border and day in its address."""

    def load(self) -> None:
        self.where = queries.border_day(**self.kwargs)

    def neighbours(self) -> list[str]:
        """The same page for the day before and the day after."""
        route = self.request.resolver_match.url_name  # type: ignore[union-attr]
        days = (self.where.day - periods.DAY, self.where.day + periods.DAY)
        return [reverse(route, args=BorderDay(self.where.border, day).address) for day in days]


class _Sent(forms.Form):
    replaces = WholeNumberField(required=False)
    from_file = forms.BooleanField(required=False)


class Nominate(DayPage):
    access = Permission.VIEW_RIGHTS
    template_name = "auctions/rights/nominate.html"

    def load(self) -> None:
        super().load()
        self.standing = queries.standing(self.actor.organisation, self.where, time.now())
        self.title = _("Nomination for %(border)s, %(day)s") % {
            "border": self.where.border,
            "day": formats.day(self.where.day),
        }
        self.typed: dict[int, str] = {}  # by slot number, in place of what stands
        self.from_file = False

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if kind := request.GET.get("export"):
            return files.template(self.standing, kind)
        return self.show()

    def post(self, request: PageRequest, **kwargs: Any) -> HttpResponse:
        self.actor.require(Permission.NOMINATE)
        try:
            return self.preview_file() if "upload" in request.POST else self.register()
        except Refusal as refusal:
            return self.show(refusal)

    def preview_file(self) -> HttpResponse:
        """Put the file's figures in the grid. Nothing is registered until the holder submits."""
        if (file := self.request.FILES.get("file")) is None:
            raise Invalid(_("Choose a file first."))
        quantities = operations.with_gaps_filled(self.standing, files.read(file.read(), self.where))
        self.typed = {n: str(mw) for n, mw in enumerate(quantities, 1) if mw is not None}
        self.from_file = True
        refuse_faults(list(operations.nomination_faults(self.standing, quantities)))
        return self.show()

    def register(self) -> HttpResponse:
        form, posted = _Sent(self.request.POST), self.request.POST
        sent = form.cleaned_data if form.is_valid() else {}
        self.from_file = bool(sent.get("from_file"))
        quantities: list[operations.Quantity] = []
        faults = []
        for slot in self.where.slots:
            if (text := posted.get(f"slot-{slot.number}")) is None:
                quantities.append(None)
                continue
            self.typed[slot.number] = text
            try:
                quantities.append(read_decimal(text, units=("MW",)) if text.strip() else 0)
            except CellError as error:
                quantities.append(None)
                faults.append(operations.slot_fault(slot, str(error), error.code))
        if faults:
            refuse_faults([*faults, *operations.nomination_faults(self.standing, quantities)])
        nomination = operations.nominate(
            actor=self.actor,
            border=self.where.border,
            day=self.where.day,
            quantities=quantities,
            replaces=sent.get("replaces"),
            cause=Nomination.Cause.FILE if self.from_file else Nomination.Cause.PAGE,
        )
        message = _("Version %(version)d is registered: %(volume)s MWh nominated.")
        message %= {"version": nomination.version, "volume": formats.number(nomination.volume)}
        return self.done(message, self.standing.get_absolute_url())

    def show(self, refusal: Refusal | None = None) -> HttpResponse:
        standing = self.standing
        faults = (refusal.faults or [Fault("", refusal.message)]) if refusal else []
        wrong = {fault.where.get("slot") for fault in faults}
        rows = []
        for each in standing.slots:
            stands = str(each.nominated)
            value = self.typed.get(each.slot.number, stands) if each.is_open else stands
            rows.append((each, value, (value or "0") != stands, each.slot.number in wrong))
        context = self.get_context_data(
            standing=standing,
            rows=rows,
            changed=sum(changed for _each, _value, changed, _wrong in rows),
            faults=faults[:MAX_FAULTS_SHOWN],
            editable=self.actor.can(Permission.NOMINATE) and standing.next_deadline,
            deadline=queries.deadline_of(self.where.border),
            market_zone=self.where.border.market.zone,
            versions=queries.versions(self.actor.organisation, self.where)[:10],
            chart=standings_chart([standing]),
        )
        return self.render_to_response(context)
