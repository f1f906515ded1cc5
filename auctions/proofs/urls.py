from django.urls import path

from auctions.lifecycle.urls import API
from auctions.proofs import api

urlpatterns = [
    path(f"{API}commitment/", api.AuctionCommitment.as_view(), name="api-commitment"),
    path(
        f"{API}receipts/<int:version>/signed/", api.ReceiptFile.as_view(), name="api-receipt-file"
    ),
]
