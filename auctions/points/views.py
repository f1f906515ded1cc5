from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.gas.queries import series
from auctions.lifecycle.models import GAS
from auctions.lifecycle.queries import under_way
from auctions.lifecycle.views import AuctionTable
from auctions.network.queries import system_operators
from auctions.points import importing, operations, queries
from auctions.points.models import Favourite, Point, PointOperator, Side
from portal.access import Audience, Permission
from portal.markets.models import Market
from portal.web.forms import plain_form
from portal.web.lists import Action, CodeColumn, ListPage, Table
from portal.web.pages import FormPage, Page

SHOWN_AUCTIONS = 20


class PointTable(Table):
    name = tables.Column(_("Name"), linkify=True)
    code = CodeColumn(_("Code"))
    eic = CodeColumn(_("EIC"))
    kind = tables.Column(_("Kind"))
    direction = tables.Column(_("Direction"))
    exit_operator = tables.Column(_("Exit operator"))
    entry_operator = tables.Column(_("Entry operator"))


class PointList(ListPage):
    access = Audience.PUBLIC
    title = _("Gas points")
    lead = _("Each direction of flow is a point of its own. Follow one to be told of its auctions.")
    table_class = PointTable
    filterset_class = queries.PointFilters
    empty_text = _("The platform has not added a gas point yet.")

    def rows(self) -> QuerySet[Point]:
        return queries.points()

    def actions(self) -> list[Action]:
        if not (self.actor and self.actor.can(Permission.MANAGE_MARKETS)):
            return []
        return [
            Action(_("New point"), reverse("point-new")),
            Action(_("Import points"), reverse("points-import")),
        ]


class _PointPage(Page):
    def load(self) -> None:
        self.point = get_object_or_404(queries.points(), code=self.kwargs["code"])
        self.title, self.lead = self.point.name, self.point.direction
        self.cancel_url: Any = self.point.get_absolute_url()


class PointDetail(_PointPage):
    access = Audience.PUBLIC
    template_name = "auctions/points/detail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        point, actor = self.point, self.actor
        listed = list(under_way(GAS).filter(point=point)[:SHOWN_AUCTIONS])
        is_own = actor and actor.organisation_id in point.operator_ids
        return super().get_context_data(
            point=point,
            is_seller=is_own and actor.can(Permission.SELL),
            favourite=queries.favourites(actor).filter(point=point).first(),
            alerts=Favourite.Alerts.choices,
            series=series().filter(point=point, is_active=True),
            table=listed and AuctionTable(listed, exclude=["place"]),
            **kwargs,
        )


def _market_field() -> forms.Field:
    return forms.ModelChoiceField(
        Market.objects.order_by("-day_start", "-pk"),  # a gas day starts in the morning
        label=_("Market"),
        to_field_name="code",
        empty_label=None,
    )


class _PointForm(FormPage):
    access = Permission.MANAGE_MARKETS

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        for side, label in ((Side.EXIT, _("Exit operator")), (Side.ENTRY, _("Entry operator"))):
            form.fields[f"{side}_operator"] = forms.ModelChoiceField(
                system_operators(), label=label, required=False, empty_label=_("None")
            )
        return form


class NewPointForm(plain_form(Point, ["code", "eic", *operations.DESCRIPTION])):  # type: ignore[misc]
    market = _market_field()
    field_order = ["market", "code", "name", "eic"]


class PointNew(_PointForm):
    title = _("New gas point")
    lead = _("Bidding there will need each operator's validation.")
    form_class = NewPointForm
    submit_label = _("Create point")
    cancel_url = reverse_lazy("points")

    def get_initial(self) -> dict[str, Any]:
        other = queries.points().filter(code=self.request.GET.get("reverse", "")[:16]).first()
        if other is None:
            return {}
        return {
            **model_to_dict(other, ["name", "eic", "kind"]),
            "market": other.market.code,
            "code": f"{other.code[:14].rstrip('-')}-R",
            "from_area": other.to_area,
            "to_area": other.from_area,
            "exit_operator": other.entry_operator,
            "entry_operator": other.exit_operator,
        }

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        return self.done(
            _("The point is created."), operations.create_point(actor=self.actor, **data)
        )


class PointEdit(_PointPage, _PointForm):
    form_class = plain_form(Point, operations.DESCRIPTION)

    def get_initial(self) -> dict[str, Any]:
        sides = {f"{row.side}_operator": row.organisation for row in self.point.operators.all()}
        return model_to_dict(self.point) | sides

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.change_point(actor=self.actor, point=self.point, **data)
        return self.done(_("The point is saved."), self.point)


class SideEdit(_PointPage, FormPage):
    access = Permission.SELL
    form_class = plain_form(PointOperator, operations.OWN_SETTINGS)

    def load(self) -> None:
        super().load()
        self.initial = model_to_dict(operations.require_side(self.actor, self.point))

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.change_side(actor=self.actor, point=self.point, **data)
        return self.done(_("Your settings are saved. They apply to new auctions."), self.point)


class Follow(_PointPage):
    access = Permission.VIEW_BIDS
    http_method_names = ["post"]

    def post(self, request: Any, code: str) -> HttpResponse:
        if "remove" in request.POST:
            operations.unfollow(actor=self.actor, point=self.point)
            return self.done(_("The point is no longer a favourite."), self.point)
        alerts = request.POST.get("alerts", Favourite.Alerts.DAILY)
        operations.follow(actor=self.actor, point=self.point, alerts=alerts)
        return self.done(_("The point is among your company's favourites."), self.point)


class ImportForm(forms.Form):
    market = _market_field()
    file = forms.FileField(
        label=_("File"),
        help_text=_("ENTSOG's connection points, or a table with Code, Name, EIC and Kind."),
    )


class PointImport(FormPage):
    access = Permission.MANAGE_MARKETS
    template_name = "auctions/points/import.html"
    title = _("Import gas points")
    lead = _("New points are added without direction or operators. Known ones stay as they are.")
    form_class = ImportForm
    submit_label = _("Import")
    cancel_url = reverse_lazy("points")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        market, content = data["market"], data["file"].read()
        report = importing.import_points(actor=self.actor, market=market, content=content)
        return self.render_to_response(self.get_context_data(report=report))
