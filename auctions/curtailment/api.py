from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.curtailment import operations, queries
from auctions.curtailment.models import Basis, Curtailment, Cut, Trigger
from auctions.lifecycle.operations import require_platform_or_seller
from auctions.lifecycle.specification import MAX_SLOTS
from auctions.rights.queries import borders
from portal.access import Audience
from portal.api.base import ApiList, ApiView
from portal.api.fields import Amount, BoundedList, Exact, Instant
from portal.errors import Invalid


class CurtailmentOrderSerializer(serializers.Serializer[Any]):
    market = serializers.CharField()
    border = serializers.CharField()
    start = Instant()
    end = Instant()
    remaining = BoundedList(
        child=serializers.IntegerField(),
        min_length=1,
        max_length=MAX_SLOTS,
        help_text="MW left for all holders together: one figure, or one for each slot.",
    )


class NewCurtailmentSerializer(CurtailmentOrderSerializer):
    trigger = serializers.ChoiceField(Trigger.choices)
    reason = serializers.CharField(help_text="Public.")
    previewed = serializers.CharField(
        required=False, help_text="A preview's `digest`: 409 if the outcome would now be another."
    )


class CurtailedPeriodSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    basis = serializers.ChoiceField(Basis.choices)
    before = serializers.IntegerField(help_text="MW.")
    curtailed = serializers.IntegerField()
    after = serializers.IntegerField()


class CurtailedHolderSerializer(serializers.Serializer[Cut]):
    holder = serializers.CharField(source="organisation.eic")
    volume = Exact(help_text="MWh curtailed.")
    reimbursement = Amount(help_text="Without tax, as it was notified.")
    currency = serializers.CharField()
    periods = CurtailedPeriodSerializer(source="stretches", many=True)


class CurtailmentSerializer(serializers.Serializer[Curtailment]):
    number = serializers.CharField()
    market = serializers.CharField(source="border.market.code")
    border = serializers.CharField(source="border.code")
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    trigger = serializers.ChoiceField(Trigger.choices)
    reason = serializers.CharField()
    created_at = serializers.DateTimeField()
    volume = Exact(help_text="MWh curtailed.")
    periods = CurtailedPeriodSerializer(source="stretches", many=True)


class CurtailmentWithHoldersSerializer(CurtailmentSerializer):
    holders = CurtailedHolderSerializer(
        many=True, read_only=True, help_text="All for operators and the platform, else one's own."
    )


class CurtailmentPreviewSerializer(serializers.Serializer[Any]):
    digest = serializers.CharField()
    volume = Exact(source="curtailment.volume", help_text="MWh curtailed.")
    reimbursement = Amount()
    periods = CurtailedPeriodSerializer(source="curtailment.stretches", many=True)
    holders = CurtailedHolderSerializer(source="cuts", many=True)
    spared = serializers.ListField(
        child=serializers.CharField(),
        help_text="Subsets of the border whose rights in the period are not cut by this.",
    )


class _Curtailing(ApiView):
    queryset = queries.curtailments()

    def order(self, serializer_class: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        require_platform_or_seller(self.actor)
        data = dict(self.read(serializer_class))
        border = borders().filter(market__code=data.pop("market"), code=data["border"]).first()
        if border is None:
            raise Invalid.at("border", _("That market has no such border."), code="unknown_border")
        figures = data["remaining"]
        return {**data, "border": border, "remaining": figures[0] if len(figures) == 1 else figures}

    def in_full(self, curtailment: Curtailment, status: int = 200) -> Response:
        holders = CurtailedHolderSerializer(queries.cuts_for(self.actor, curtailment), many=True)
        return Response(
            {**CurtailmentSerializer(curtailment).data, "holders": holders.data}, status
        )


@extend_schema_view(get=extend_schema(summary="List curtailments, newest first"))
class CurtailmentList(_Curtailing, ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    serializer_class = CurtailmentSerializer
    filterset_class = queries.CurtailmentFilters

    @extend_schema(
        summary="Curtail rights",
        description="For the border's operators and the platform. It cannot be undone.",
        request=NewCurtailmentSerializer,
        responses={201: CurtailmentWithHoldersSerializer},
    )
    def post(self, request: Request) -> Response:
        order = self.order(NewCurtailmentSerializer)
        return self.in_full(operations.curtail(actor=self.actor, **order), 201)


class CurtailmentPreview(_Curtailing):
    access = {"POST": Audience.MEMBER}
    serializer_class = CurtailmentPreviewSerializer

    @extend_schema(summary="What a curtailment would do now", request=CurtailmentOrderSerializer)
    def post(self, request: Request) -> Response:
        order = self.order(CurtailmentOrderSerializer)
        return self.answer(operations.preview(actor=self.actor, **order))


class CurtailmentDetail(_Curtailing):
    access = {"GET": Audience.PUBLIC}
    serializer_class = CurtailmentWithHoldersSerializer
    lookup_field = "number"

    @extend_schema(summary="A curtailment, with the holders that the caller may see")
    def get(self, request: Request, number: str) -> Response:
        return self.in_full(self.get_object())
