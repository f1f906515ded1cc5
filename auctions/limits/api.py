from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.limits import files, operations, queries, serializers
from auctions.limits.models import CapacityLimit, FinancialLimit, Lock, Step, UnbundledLimit
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.parsers import ExactJSONParser
from portal.errors import Invalid, refuse_faults
from portal.spreadsheets.writing import XLSX_TYPE

SET = Permission.SET_LIMITS


def _no_user(eic: str) -> str:
    return _("No network user has the EIC “%s”.") % eic


class _Limits(ApiView):
    queryset = FinancialLimit.objects.none()
    serializer_class: Any = serializers.FinancialLimitSerializer

    def get_queryset(self) -> QuerySet[Any]:
        return queries.limits(self.actor)

    def limit(self) -> FinancialLimit:
        """For the two sides alone."""
        queries.require_side(self.actor)
        return get_object_or_404(queries.limits(self.actor), pk=self.kwargs["pk"])


@extend_schema_view(get=extend_schema(summary="List financial limits, with what is locked"))
class LimitList(_Limits, ApiList):
    access = {"GET": Audience.MEMBER, "POST": SET}
    filterset_class = queries.LimitFilters
    parser_classes = [ExactJSONParser, MultiPartParser]

    @extend_schema(
        summary="Set financial limits: all of them, or none",
        description="Users that are left out keep their limits. A fault's `row` counts from 1.",
        request={
            "application/json": serializers.LimitGrantsSerializer,
            "multipart/form-data": serializers.LimitFileSerializer,
        },
        responses=serializers.FinancialLimitsSerializer,
    )
    def post(self, request: Request) -> Response:
        if request.content_type.startswith("multipart/"):
            grants = files.read_grants(self.read(serializers.LimitFileSerializer)["file"].read())
        else:
            grants = self._grants(self.read(serializers.LimitGrantsSerializer)["limits"])
        ids = [limit.pk for limit in operations.grant_all(actor=self.actor, grants=grants)]
        found = {"results": self.get_queryset().filter(pk__in=ids)}
        return Response(serializers.FinancialLimitsSerializer(found).data)

    def _grants(self, items: list[dict[str, Any]]) -> list[operations.Grant]:
        eics = [item["organisation"].upper() for item in items]
        users = queries.with_users(eics)
        unknown = [(row, eic) for row, eic in enumerate(eics, 1) if eic not in users]
        refuse_faults([operations.at_row(row, "organisation", _no_user(e)) for row, e in unknown])
        return [
            operations.Grant(users[eic], item["amount"], item["currency"], row)
            for row, (eic, item) in enumerate(zip(eics, items, strict=True), 1)
        ]


@extend_schema_view(get=extend_schema(summary="Read a financial limit"))
class LimitDetail(_Limits, ApiDetail):
    access = {"GET": Audience.MEMBER}


class Template(ApiView):
    access = {"GET": SET}

    @extend_schema(
        summary="Every network user's limit, as a workbook to fill in",
        responses={(200, XLSX_TYPE): bytes},
    )
    def get(self, request: Request) -> HttpResponseBase:
        return files.template(self.actor)


@extend_schema_view(get=extend_schema(summary="List what is locked of a limit now"))
class Locks(_Limits, ApiList):
    access = {"GET": Audience.MEMBER}
    queryset: Any = Lock.objects.none()
    serializer_class = serializers.LimitLockSerializer

    def get_queryset(self) -> QuerySet[Lock]:
        return queries.locks(self.limit())


@extend_schema_view(get=extend_schema(summary="List a limit's grants, locks and releases"))
class Trail(_Limits, ApiList):
    access = {"GET": Audience.MEMBER}
    queryset: Any = Step.objects.none()
    serializer_class = serializers.LimitStepSerializer
    filterset_class = queries.StepFilters

    def get_queryset(self) -> QuerySet[Step]:
        return queries.trail(self.limit())


class Release(_Limits):
    access = {"POST": SET}

    @extend_schema(
        summary="Release locks of successful bids", request=serializers.LimitReleaseSerializer
    )
    def post(self, request: Request, pk: int) -> Response:
        limit = self.limit()
        data = self.read(serializers.LimitReleaseSerializer)
        operations.release_won(actor=self.actor, limit=limit, **data)
        return self.answer(self.limit())


class Multipliers(ApiView):
    access = {"GET": Audience.MEMBER, "PATCH": SET}
    serializer_class = serializers.LockMultipliersListSerializer

    @extend_schema(summary="List your lock multipliers, or those of your operators")
    def get(self, request: Request) -> Response:
        return self.answer_all(queries.factors(self.actor))

    @extend_schema(
        summary="Set lock multipliers, for auctions that open from now on",
        request=serializers.LockMultipliersSerializer,
    )
    def patch(self, request: Request) -> Response:
        values = self.read(serializers.LockMultipliersSerializer)["multipliers"]
        operations.set_multipliers(actor=self.actor, values=values)
        return self.get(request)


class _AtPoint(ApiView):
    def read_limit(self) -> dict[str, Any]:
        """The body, with the key of the point that it names, if that is the operator's."""
        data = dict(self.read(self.get_serializer_class()))  # type: ignore[arg-type]
        keys = {each.code: each.place_key for each in queries.points_of(self.actor.organisation)}
        data["place_key"] = keys.get(data.pop("place")["code"].upper(), "")
        return data


class _Lift(ApiView):
    access = {"DELETE": SET}

    def delete(self, request: Request, pk: int) -> Response:
        operations.lift(actor=self.actor, limit=self.get_object())
        return Response(status=204)


class _Capacity(_AtPoint):
    queryset = CapacityLimit.objects.none()
    serializer_class = serializers.CapacityLimitSerializer

    def get_queryset(self) -> QuerySet[CapacityLimit]:
        return queries.capacity_limits(self.actor)


@extend_schema_view(get=extend_schema(summary="List the capacity limits that you set or are under"))
class CapacityList(_Capacity, ApiList):
    access = {"GET": Audience.MEMBER, "POST": SET}
    filterset_class = queries.CapacityFilters

    @extend_schema(summary="Set a capacity limit, replacing the one of the same reach")
    def post(self, request: Request) -> Response:
        data = self.read_limit()
        if eic := data.pop("organisation")["eic"]:
            data["organisation"] = queries.with_users([eic.upper()]).get(eic.upper())
            if data["organisation"] is None:
                raise Invalid.at("organisation", _no_user(eic))
        return self.answer(operations.set_capacity_limit(actor=self.actor, **data))


@extend_schema_view(delete=extend_schema(summary="Lift a capacity limit"))
class LiftCapacity(_Capacity, _Lift):
    pass


class _Unbundled(_AtPoint):
    queryset = UnbundledLimit.objects.none()
    serializer_class = serializers.UnbundledLimitSerializer

    def get_queryset(self) -> QuerySet[UnbundledLimit]:
        return queries.unbundled_limits(self.actor).select_related("operator")


@extend_schema_view(get=extend_schema(summary="List your yearly unbundled limits"))
class UnbundledList(_Unbundled, ApiList):
    access = {"GET": SET, "POST": SET}
    filterset_class = queries.UnbundledFilters

    @extend_schema(summary="Set the unbundled limit of a point and gas year")
    def post(self, request: Request) -> Response:
        return self.answer(operations.set_unbundled_limit(actor=self.actor, **self.read_limit()))


@extend_schema_view(delete=extend_schema(summary="Lift an unbundled limit"))
class LiftUnbundled(_Unbundled, _Lift):
    pass
