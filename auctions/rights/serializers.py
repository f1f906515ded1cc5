from typing import Any

from rest_framework import serializers

from auctions.rights import queries
from auctions.rights.models import BORDER_KINDS, Holding, Nomination, RightsDocument
from portal.api.fields import BoundedList, Exact

MOST_SLOTS_IN_A_DAY = 100


class HoldingSerializer(serializers.Serializer[Holding]):
    id = serializers.IntegerField()
    place = serializers.SerializerMethodField(help_text="The border's code.")
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    quantity = serializers.IntegerField(help_text="MW. Below zero where rights were taken.")
    price = Exact(help_text="Per MWh.")
    kind = serializers.ChoiceField(BORDER_KINDS)
    source = serializers.CharField(help_text="An auction's code or a curtailment's number.")  # type: ignore[assignment]
    booked_at = serializers.DateTimeField()

    def get_place(self, holding: Holding) -> str:
        if not hasattr(self, "places"):
            self.places = queries.place_names()
        return self.places.get(holding.place_key, holding.place_key)


class RightsWindowSerializer(serializers.Serializer[Any]):
    since = serializers.DateField(required=False, help_text="Today, unless given.")
    days = serializers.IntegerField(min_value=1, max_value=31, default=7)

    def validate_since(self, value: Any) -> Any:
        if not 2000 <= value.year <= 2200:
            raise serializers.ValidationError("Give a day between the years 2000 and 2200.")
        return value


class RightsDaySerializer(serializers.Serializer[Any]):
    market = serializers.CharField(source="where.border.market.code")
    border = serializers.CharField(source="where.border.code")
    day = serializers.DateField(source="where.day")
    version = serializers.IntegerField(help_text="Of the nomination: 0 before the first.")
    held = Exact(help_text="MWh.")
    nominated = Exact(help_text="MWh.")
    lapsed = Exact(help_text="MWh.")
    next_deadline = serializers.DateTimeField(allow_null=True)


class PortfolioSerializer(serializers.Serializer[Any]):
    results = RightsDaySerializer(many=True)
    next = serializers.CharField(allow_null=True)


class RightsSlotSerializer(serializers.Serializer[Any]):
    slot = serializers.IntegerField(source="slot.number")
    start = serializers.DateTimeField(source="slot.start")
    held = serializers.IntegerField()
    nominated = serializers.IntegerField()
    deadline = serializers.DateTimeField()
    is_open = serializers.BooleanField()


class RightsBySlotSerializer(RightsDaySerializer):
    slots = RightsSlotSerializer(many=True)


class _NominatingSerializer(serializers.Serializer[Any]):
    counterparty = serializers.CharField(
        required=False, help_text="The EIC on the other side. It must be the holder's own (A:A)."
    )
    replaces = serializers.IntegerField(
        required=False, help_text="Refuse with 409 `stale_version` unless this version stands."
    )


class NewNominationSerializer(_NominatingSerializer):
    quantities = BoundedList(
        child=serializers.IntegerField(allow_null=True),
        max_length=MOST_SLOTS_IN_A_DAY,
        help_text="MW for each slot of the day. null leaves a slot as it stands.",
    )


class NominationFileSerializer(_NominatingSerializer):
    file = serializers.FileField(help_text="CSV, TSV, xlsx, xls or ods.")


class NominationSerializer(serializers.Serializer[Nomination]):
    market = serializers.CharField(source="border.market.code")
    border = serializers.CharField(source="border.code")
    day = serializers.DateField()
    holder = serializers.CharField(source="organisation.eic", help_text="The party on both sides.")
    holder_name = serializers.CharField(source="organisation.name")
    version = serializers.IntegerField()
    cause = serializers.ChoiceField(Nomination.Cause.choices)
    registered_at = serializers.DateTimeField()
    start = serializers.DateTimeField()
    quantities = serializers.ListField(child=serializers.IntegerField(), help_text="MW by slot.")


class NewNominationDeadlineSerializer(serializers.Serializer[Any]):
    lead_minutes = serializers.IntegerField(help_text="Before the start of each slot.")
    rules = serializers.CharField(required=False, allow_blank=True)


class NominationDeadlineSerializer(NewNominationDeadlineSerializer):
    market = serializers.CharField(source="border.market.code")
    border = serializers.CharField(source="border.code")


class NominationDeadlinesSerializer(serializers.Serializer[Any]):
    results = NominationDeadlineSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class RightsRunSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    quantity = serializers.IntegerField(help_text="MW.")


class RightsDocumentSerializer(serializers.Serializer[RightsDocument]):
    id = serializers.IntegerField()
    number = serializers.CharField()
    market = serializers.CharField(source="border.market.code")
    border = serializers.CharField(source="border.code")
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    kind = serializers.ChoiceField(BORDER_KINDS)
    source = serializers.CharField()  # type: ignore[assignment]
    issued_at = serializers.DateTimeField()
    volume = Exact(help_text="MWh held.")
    rights = RightsRunSerializer(source="runs", many=True)
