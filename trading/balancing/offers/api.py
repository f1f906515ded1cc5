from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import (
    OpenApiParameter,
    extend_schema,
    extend_schema_field,
    extend_schema_view,
)
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Permission
from portal.api.base import ApiList, ApiView
from portal.api.fields import BoundedList, Exact
from portal.api.parsers import ExactJSONParser
from portal.errors import Invalid
from portal.spreadsheets.writing import XLSX_TYPE
from trading.balancing.models import Channel, OfferSet
from trading.balancing.offers import files, operations, queries
from trading.mechanisms.balancing import Entered

MAX_PERIODS = 100
EXPORT = OpenApiParameter("export", str, enum=["xlsx", "csv"])


class BalancingStepSerializer(serializers.Serializer[Any]):
    quantity = Exact(help_text="The entity's level in MW, with at most one decimal.")
    price = Exact(help_text="EUR/MW, with at most two decimals.")
    indivisible = serializers.BooleanField(default=False)

    def to_representation(self, instance: Entered) -> dict[str, Any]:
        figures = {"quantity": str(instance.quantity), "price": str(instance.price)}
        return {**figures, "indivisible": instance.indivisible}

    def validate(self, attrs: dict[str, Any]) -> Entered:
        return Entered(**attrs)


class BalancingOfferSerializer(serializers.Serializer[Any]):
    period = serializers.IntegerField()
    steps = BoundedList(
        child=BalancingStepSerializer(),
        max_length=50,  # the rule's own refusal speaks for a few too many
        error_messages={"max_length": "An offer must have from 1 to 10 steps."},
        help_text="From 1 to 10. None withdraws the period's offer.",
    )


class _Replacing(serializers.Serializer[Any]):
    replaces = serializers.IntegerField(
        required=False, help_text="Refuse unless this is the current version; 0 for none."
    )


class BalancingSubmissionSerializer(_Replacing):
    offers = BoundedList(child=BalancingOfferSerializer(), max_length=MAX_PERIODS)


class BalancingFileSerializer(_Replacing):
    file = serializers.FileField()


class BalancingCopySerializer(_Replacing):
    from_day = serializers.DateField(required=False, help_text="By default, this day.")
    from_period = serializers.IntegerField(
        required=False, help_text="By default, the period at the same time on the clock."
    )
    to_periods = BoundedList(
        child=serializers.IntegerField(),
        required=False,
        max_length=MAX_PERIODS,
        help_text="By default, all that are open.",
    )

    def validate_from_day(self, day: Any) -> Any:
        if not 2000 <= day.year <= 2200:
            raise serializers.ValidationError(_("Give a day between the years 2000 and 2200."))
        return day


class BalancingReceiptSerializer(serializers.ModelSerializer[OfferSet]):
    registered_by = serializers.CharField(source="registered_by.email")

    class Meta:
        model = OfferSet
        fields = [
            *("receipt", "entity", "day", "product", "direction", "version", "changed"),
            *("digest", "channel", "registered_at", "registered_by"),
        ]
        read_only_fields = fields


class BalancingOfferSetSerializer(BalancingReceiptSerializer):
    offers = serializers.SerializerMethodField()

    class Meta(BalancingReceiptSerializer.Meta):
        fields = [*BalancingReceiptSerializer.Meta.fields, "offers"]

    @extend_schema_field(BalancingOfferSerializer(many=True))
    def get_offers(self, offer_set: OfferSet) -> Any:
        offers = [{"period": n, "steps": s} for n, s in queries.entries_of(offer_set).items()]
        return BalancingOfferSerializer(offers, many=True).data


class _SheetRoute(ApiView):
    access = {"GET": Permission.VIEW_BIDS}
    serializer_class = BalancingOfferSetSerializer

    def sheet(self) -> queries.Sheet:
        return queries.sheet_in_path(**self.kwargs)


class Offers(_SheetRoute):
    access = {"GET": Permission.VIEW_BIDS, "PATCH": Permission.BID}
    parser_classes = [ExactJSONParser, MultiPartParser]

    @extend_schema(summary="An entity's current offers for a day, product and direction")
    def get(self, request: Request, **kwargs: Any) -> Response:
        if current := self.sheet().versions().first():
            return self.answer(current)
        return Response({"version": 0, "receipt": None, "offers": []})

    @extend_schema(
        summary="Replace the offers of the periods named, all or none",
        description="Other periods keep theirs. A period past its gate may only be sent unchanged.",
        request={
            "application/json": BalancingSubmissionSerializer,
            "multipart/form-data": BalancingFileSerializer,
        },
    )
    def patch(self, request: Request, **kwargs: Any) -> Response:
        sheet, rows, channel = self.sheet(), None, Channel.API
        if request.content_type.startswith("multipart/"):
            data, channel = self.read(BalancingFileSerializer), Channel.FILE
            entries, rows = files.read(data["file"].read(), sheet)
        else:
            data, entries = self.read(BalancingSubmissionSerializer), {}
            for offer in data["offers"]:
                if offer["period"] in entries:
                    message = _("Period %d is named twice.") % offer["period"]
                    raise Invalid.at("period", message, code="repeated")
                entries[offer["period"]] = offer["steps"]
        offer_set = operations.submit(
            actor=self.actor,
            sheet=sheet,
            entries=entries,
            channel=channel,
            replaces=data.get("replaces"),
            rows=rows,
        )
        return self.answer(offer_set)


class Copy(_SheetRoute):
    access = {"POST": Permission.BID}

    @extend_schema(summary="Copy offers from a period or a day", request=BalancingCopySerializer)
    def post(self, request: Request, **kwargs: Any) -> Response:
        sheet, data = self.sheet(), self.read(BalancingCopySerializer)
        replaces = data.pop("replaces", None)
        entries = operations.copied(sheet, **data)
        return self.answer(
            operations.submit(actor=self.actor, sheet=sheet, entries=entries, replaces=replaces)
        )


class Template(_SheetRoute):
    @extend_schema(
        summary="An offer file that holds the current offers",
        parameters=[EXPORT],
        responses={(200, XLSX_TYPE): bytes},
    )
    def get(self, request: Request, **kwargs: Any) -> HttpResponse:
        return files.template(self.sheet(), request.query_params.get("export", "xlsx"))


class Version(_SheetRoute):
    @extend_schema(summary="One version of an entity's offers")
    def get(self, request: Request, version: int, **kwargs: Any) -> Response:
        return self.answer(get_object_or_404(self.sheet().versions(), version=version))


@extend_schema_view(get=extend_schema(summary="Receipts for balancing offers, newest first"))
class Receipts(ApiList):
    access = {"GET": Permission.VIEW_BIDS}
    queryset = OfferSet.objects.none()
    serializer_class = BalancingReceiptSerializer
    filterset_class = queries.ReceiptFilters

    def get_queryset(self) -> QuerySet[OfferSet]:
        return queries.receipts().defer("packed")
