from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.lifecycle import queries
from auctions.lifecycle.api import AuctionRoute
from auctions.lifecycle.models import Auction, Specification
from auctions.lifecycle.offers import files, operations
from auctions.lifecycle.offers.capacity import Figures
from auctions.lifecycle.specification import MAX_SLOTS
from auctions.network.operations import require_seller
from portal.access import Audience, Permission
from portal.api.base import ApiList
from portal.api.fields import BoundedList
from portal.api.parsers import ExactJSONParser


def _megawatts(help_text: str) -> BoundedList:
    child = serializers.IntegerField()
    return BoundedList(child=child, max_length=MAX_SLOTS, required=False, help_text=help_text)


class OfferSerializer(serializers.Serializer[Any]):
    offered = _megawatts("One value for all slots, or one for each. Give this or `ntc`.")
    ntc = _megawatts("The offer is then this, less net earlier schedules.")
    schedules = _megawatts("Net schedules made elsewhere; negative against the direction.")
    security_limit = _megawatts("Caps an offer that is computed from `ntc`.")
    note = serializers.CharField(required=False, allow_blank=True)


class OfferFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="CSV, TSV, xlsx, xls or ods.")
    note = serializers.CharField(required=False, allow_blank=True)


class OfferVersionSerializer(serializers.ModelSerializer[Specification]):
    source = serializers.CharField(help_text="entered, file or standing.")  # type: ignore[assignment]

    class Meta:
        model = Specification
        exclude = ["id", "auction"]


BODIES = {"application/json": OfferSerializer, "multipart/form-data": OfferFileSerializer}


class _Offering(AuctionRoute):
    parser_classes = [ExactJSONParser, MultiPartParser]
    serializer_class = OfferVersionSerializer

    def offer(self, auction: Auction) -> dict[str, Any]:
        require_seller(self.actor, auction.border)
        if isinstance(self.request.FILES.get("file"), UploadedFile):
            data = self.read(OfferFileSerializer)
            figures = Figures(**files.read_figures(data.pop("file").read(), auction))
            return {**data, "figures": figures, "source": Specification.Source.FILE}
        data = self.read(OfferSerializer)
        return {"note": data.pop("note", ""), "figures": Figures(**data)}


class Offer(_Offering):
    access = {"PUT": Permission.SELL}

    @extend_schema(summary="Publish the next version of an auction's offer", request=BODIES)
    def put(self, request: Request, code: str) -> Response:
        auction = self.get_object()
        offer = self.offer(auction)
        return self.answer(operations.publish_offer(actor=self.actor, auction=auction, **offer))


class OfferCheck(_Offering):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Compute an offer, and publish nothing", request=BODIES)
    def post(self, request: Request, code: str) -> Response:
        auction = self.get_object()
        offer = self.offer(auction)
        draft = operations.check_offer(actor=self.actor, auction=auction, figures=offer["figures"])
        draft.source = offer.get("source", draft.source)
        return self.answer(draft)


@extend_schema_view(get=extend_schema(summary="The versions of an auction's offer, newest first"))
class Versions(ApiList):
    access = {"GET": Audience.PUBLIC}
    queryset = Specification.objects.none()
    serializer_class = OfferVersionSerializer

    def get_queryset(self) -> QuerySet[Specification]:
        return queries.specifications(queries.by_code(self.kwargs["code"]))
