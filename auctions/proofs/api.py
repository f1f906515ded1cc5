from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.lifecycle.api import AuctionRoute
from auctions.proofs import queries, serializers
from portal.access import Audience, Permission


class AuctionCommitment(AuctionRoute):
    commodity = None
    access = {"GET": Audience.PUBLIC}
    serializer_class = serializers.CommitmentSerializer

    @extend_schema(summary="The signed commitment to the bid sets that counted")
    def get(self, request: Request, code: str) -> Response:
        commitment = queries.commitment_of(self.get_object())
        return self.answer({**commitment.statement, "signature": commitment.signature})


class ReceiptFile(AuctionRoute):
    commodity = None
    access = {"GET": Permission.VIEW_BIDS}
    serializer_class = serializers.ReceiptFileSerializer

    @extend_schema(summary="A signed receipt with its bids, for `tieline check_receipt`")
    def get(self, request: Request, code: str, version: int) -> Response:
        auction = self.get_object()
        return self.answer(queries.receipt_file(self.actor.organisation, auction, version))
