from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from auctions.lifecycle import operations, queries
from auctions.lifecycle.models import Auction
from auctions.lifecycle.views import AuctionPage
from portal.access import Audience
from portal.web.forms import ReasonField
from portal.web.pages import FormPage


class ReasonForm(forms.Form):
    reason = ReasonField(help_text=_("It is published, and mailed to every member."))


class Cancel(AuctionPage, FormPage):
    commodity = None
    access = Audience.MEMBER
    template_name = "auctions/lifecycle/cancel.html"
    form_class = ReasonForm
    submit_label = _("Cancel the auction")
    dangerous = True

    def load(self) -> None:
        super().load()
        operations.require_canceller(self.actor, self.auction)
        operations.require_cancellable(self.auction)
        self.title = _("Cancel this auction?")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.cancel(actor=self.actor, auction=self.auction, **data)
        return self.done(_("The auction is cancelled, and everybody is being told."), self.auction)


class SelectionForm(ReasonForm):
    def __init__(self, *args: Any, auctions: QuerySet[Auction], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["auctions"] = forms.ModelMultipleChoiceField(
            auctions, to_field_name="code", error_messages={"required": _("Tick an auction.")}
        )


class CancelMany(FormPage):
    access = Audience.MEMBER
    template_name = "auctions/lifecycle/cancel_many.html"
    title = _("Cancel auctions")
    lead = _("Auctions under way are listed. Filter to find closed ones too.")
    form_class = SelectionForm
    cancel_url = reverse_lazy("auctions")

    def load(self) -> None:
        operations.require_platform_or_seller(self.actor)
        self.auctions = queries.cancellable(self.actor)

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "auctions": self.auctions}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        filters = queries.AuctionFilters(self.request.GET, queryset=self.auctions)
        found = filters.qs if filters.is_valid() else self.auctions.none()
        if not filters.form.has_changed():
            found = found.filter(next_transition_at__isnull=False).order_by("closes_at", "pk")
        most = operations.MAX_CANCELLED_AT_ONCE
        listed = list(found[: most + 1])
        tick_all = "all" in self.request.GET and not self.request.POST
        ticked = [a.code for a in listed] if tick_all else self.request.POST.getlist("auctions")
        return super().get_context_data(
            filters=filters,
            auctions=listed[:most],
            has_more=len(listed) > most,
            ticked=ticked,
            **kwargs,
        )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        auctions, reason = list(data["auctions"]), data["reason"]
        count = len(operations.cancel_all(actor=self.actor, auctions=auctions, reason=reason))
        message = ngettext("%d auction is cancelled.", "%d auctions are cancelled.", count)
        return self.done(message % count, "auctions")
