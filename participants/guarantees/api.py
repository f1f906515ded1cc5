from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral.operations import require_user_admin
from participants.collateral.routes import (
    Act,
    ExplanationSerializer,
    GuaranteeId,
    Listing,
    Reading,
    act,
    reads,
)
from participants.guarantees import operations, queries, terms, upkeep
from participants.guarantees.checks import Check
from participants.guarantees.models import Guarantee, LoweredFloor, PlatformBank
from portal.access import Audience, Permission
from portal.api.base import ApiView
from portal.api.fields import Amount, Instant
from portal.api.parsers import ExactJSONParser
from portal.documents.api import PDF_RESPONSES
from portal.documents.uploads import Upload
from portal.documents.views import serve


class GuaranteeSerializer(serializers.ModelSerializer[Guarantee]):
    organisation = serializers.CharField(source="organisation.eic")
    available = Amount(help_text="The amount less what is drawn or released.")
    last_covered_date = serializers.DateField(help_text="The last delivery day that it secures.")

    class Meta:
        model = Guarantee
        fields = "__all__"


class BankRatingsSerializer(serializers.Serializer[Any]):
    sp_rating = serializers.CharField(required=False, allow_blank=True)
    fitch_rating = serializers.CharField(required=False, allow_blank=True)
    moodys_rating = serializers.CharField(required=False, allow_blank=True)


class NewGuaranteeSerializer(BankRatingsSerializer):
    number = serializers.CharField()
    amount = Amount()
    valid_until = serializers.DateField()
    form = serializers.ChoiceField(Guarantee.Form.choices)
    document = serializers.FileField()
    bank_name = serializers.CharField()
    bank_address = serializers.CharField()
    bank_country = serializers.CharField()
    bank_bic = serializers.CharField()
    group_name = serializers.CharField(
        required=False, allow_blank=True, help_text="If the ratings are the group's."
    )
    parent_guarantee = serializers.FileField(required=False)
    not_affiliated = serializers.BooleanField()
    replaces = GuaranteeId(help_text="The guarantee that it renews, amends or stands in for.")


@reads("List bank guarantees")
class Guarantees(Listing):
    access = {"GET": Permission.VIEW_ACCOUNTS, "POST": Permission.MANAGE_ORGANISATION}
    parser_classes = [MultiPartParser, ExactJSONParser]
    serializer_class = GuaranteeSerializer
    filterset_class = queries.GuaranteeFilters
    source = queries.guarantees

    @extend_schema(
        summary="Submit a guarantee, a renewal, an amendment or a substitute",
        request={"multipart/form-data": NewGuaranteeSerializer},
        responses={201: GuaranteeSerializer},
    )
    def post(self, request: Request) -> Response:
        require_user_admin(self.actor)
        data = self.read(NewGuaranteeSerializer)
        for name in data.keys() & {"document", "parent_guarantee"}:
            data[name] = Upload.of(data[name])
        return self.answer(operations.submit(actor=self.actor, **data), 201)


@reads("Read a guarantee")
class GuaranteeDetail(Reading):
    serializer_class = GuaranteeSerializer
    source = queries.guarantees


class _GuaranteeAct(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = GuaranteeSerializer
    source = queries.guarantees
    argument = "guarantee"


class GuaranteeOriginalSerializer(serializers.Serializer[Any]):
    received_at = Instant()


@act("Record that the paper original has arrived", GuaranteeOriginalSerializer)
class GuaranteeOriginal(_GuaranteeAct):
    operation = operations.record_original


class GuaranteeChecksSerializer(serializers.Serializer[Any]):
    confirmed = serializers.MultipleChoiceField(choices=Check.choices, help_text="All are needed.")


@act(
    "Accept a guarantee; a decrease below a zero limit comes back refused",
    GuaranteeChecksSerializer,
)
class GuaranteeAccept(_GuaranteeAct):
    operation = operations.accept


@act("Refuse a guarantee", ExplanationSerializer)
class GuaranteeRefuse(_GuaranteeAct):
    operation = operations.refuse


@act("Take back a guarantee that still waits")
class GuaranteeWithdraw(_GuaranteeAct):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    for_user_admin = True
    operation = operations.withdraw


class RatingChangeSerializer(BankRatingsSerializer):
    changed_date = serializers.DateField()


@act("Replace the bank's ratings, on all its guarantees", RatingChangeSerializer)
class GuaranteeRatings(_GuaranteeAct):
    operation = upkeep.record_ratings


class PlatformBankSerializer(serializers.ModelSerializer[PlatformBank]):
    class Meta:
        model = PlatformBank
        fields = ["name", "address", "bic"]


class LoweredFloorSerializer(serializers.ModelSerializer[LoweredFloor]):
    class Meta:
        model = LoweredFloor
        fields = ["rating", "until_date", "reason"]


class GuaranteeTermsSerializer(serializers.Serializer[Any]):
    beneficiary = serializers.CharField(source="beneficiary.name")
    iban = serializers.CharField(source="beneficiary.iban")
    bank = PlatformBankSerializer(allow_null=True)
    floor = serializers.CharField(help_text="On the scale of S&P and Fitch.")
    moodys_floor = serializers.CharField()
    lowered = LoweredFloorSerializer(allow_null=True)
    countries = serializers.ListField(child=serializers.CharField())


@reads("The beneficiary, the rating floor and the countries for guarantees")
class Terms(ApiView):
    access = {"GET": Audience.PUBLIC}
    serializer_class = GuaranteeTermsSerializer

    def get(self, request: Request) -> Response:
        return self.answer(terms.published())


class Template(ApiView):
    access = {"GET": Audience.PUBLIC}

    @extend_schema(summary="Download the guarantee template", responses=PDF_RESPONSES)
    def get(self, request: Request) -> HttpResponseBase:
        if document := terms.template():
            return serve(document)
        return Response({"detail": _("The template is being made.")}, 202)


class Bank(ApiView):
    access = {"PUT": Permission.MANAGE_COLLATERAL}
    serializer_class = PlatformBankSerializer

    @extend_schema(summary="Set the platform's bank, which guarantees name")
    def put(self, request: Request) -> Response:
        data = self.read(PlatformBankSerializer)
        return self.answer(terms.set_platform_bank(actor=self.actor, **data))


class Floor(ApiView):
    access = {"PUT": Permission.MANAGE_COLLATERAL}
    serializer_class = LoweredFloorSerializer

    @extend_schema(summary="Lower the rating floor for a limited time")
    def put(self, request: Request) -> Response:
        data = self.read(LoweredFloorSerializer)
        return self.answer(terms.lower_floor(actor=self.actor, **data))
