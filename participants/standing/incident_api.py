from participants.collateral.routes import (
    Act,
    ExplanationSerializer,
    Listing,
    MemberAct,
    act,
    reads,
)
from participants.standing import (
    calls,
    incidents,
    payment_incidents,
    queries,
    serializers,
)
from portal.access import Permission


@reads("List collateral incidents")
class CollateralIncidents(Listing):
    serializer_class = serializers.CollateralIncidentSerializer
    filterset_class = queries.CollateralIncidentFilters
    source = queries.collateral_incidents


@act("Register non-compliant collateral", serializers.NewCollateralIncidentSerializer, status=201)
class CollateralIncidentNew(MemberAct):
    serializer_class = serializers.CollateralIncidentSerializer
    operation = incidents.register


@act("Close a collateral incident, waiving what it demands", ExplanationSerializer)
class CollateralIncidentClose(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = serializers.CollateralIncidentSerializer
    source = queries.collateral_incidents
    argument = "incident"
    operation = incidents.close


@reads("List payment incidents")
class PaymentIncidents(Listing):
    serializer_class = serializers.PaymentIncidentSerializer
    filterset_class = queries.PaymentIncidentFilters
    source = queries.payment_incidents


@act("Register a payment incident", serializers.NewPaymentIncidentSerializer, status=201)
class PaymentIncidentNew(MemberAct):
    serializer_class = serializers.PaymentIncidentSerializer
    operation = payment_incidents.register_payment_incident


@reads("List calls on collateral")
class Calls(Listing):
    serializer_class = serializers.CollateralCallSerializer
    source = queries.calls


@act("Call on collateral to pay the invoice", serializers.NewCollateralCallSerializer, status=201)
class CallNew(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = serializers.CollateralCallSerializer
    source = queries.payment_incidents
    argument = "incident"
    operation = calls.call_collateral


@act("Record the guarantor's payment of a call", serializers.GuarantorPaymentSerializer)
class CallPaid(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = serializers.CollateralCallSerializer
    source = queries.calls
    argument = "call"
    operation = calls.record_guarantor_payment


@act("Require cash instead of guarantees", serializers.NewCashRequirementSerializer, status=201)
class CashRequire(MemberAct):
    serializer_class = serializers.CashRequirementSerializer
    operation = calls.require_cash


@act("Allow guarantees again")
class GuaranteesAllow(MemberAct):
    serializer_class = serializers.CashRequirementSerializer
    operation = calls.allow_guarantees
