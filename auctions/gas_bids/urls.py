from django.urls import path

from auctions.gas_bids.api import bids, results
from auctions.gas_bids.views import desk, many, records
from auctions.lifecycle.urls import PAGE

API = "api/v1/gas/"
ONE = f"{API}auctions/<slug:code>/"

urlpatterns = [
    path("gas/bids/", many.OpenAuctions.as_view(), name="gas-bids"),
    path("gas/bids/upload/", many.Upload.as_view(), name="gas-bids-upload"),
    path("gas/bids/receipts/", records.Receipts.as_view(), name="gas-receipts"),
    path("gas/bids/results/", records.OwnResults.as_view(), name="gas-own-results"),
    path("gas/results/", records.Results.as_view(), name="gas-results"),
    path(f"{PAGE}gas-bids/", desk.Bid.as_view(), name="gas-bid"),
    path(f"{PAGE}gas-bids/watch/", desk.Watch.as_view(), name="gas-bid-watch"),
    path(f"{PAGE}gas-bids/template/", desk.Template.as_view(), name="gas-bid-template"),
    path(f"{PAGE}gas-bids/<int:version>/", records.Receipt.as_view(), name="gas-receipt"),
    path(f"{API}bids/", bids.Batch.as_view(), name="api-gas-batch"),
    path(f"{API}bids/check/", bids.BatchCheck.as_view(), name="api-gas-batch-check"),
    path(f"{API}bids/template/", bids.BatchTemplate.as_view(), name="api-gas-batch-template"),
    path(f"{API}results/", results.Results.as_view(), name="api-gas-results"),
    path(f"{API}allocations/", results.OwnAllocations.as_view(), name="api-gas-allocations"),
    path(f"{ONE}bids/", bids.Bids.as_view(), name="api-gas-bids"),
    path(f"{ONE}bids/check/", bids.BidsCheck.as_view(), name="api-gas-bids-check"),
    path(f"{ONE}bids/template/", bids.Template.as_view(), name="api-gas-bid-template"),
    path(f"{ONE}receipts/", bids.Receipts.as_view(), name="api-gas-receipts"),
    path(f"{ONE}receipts/<int:version>/", bids.Receipt.as_view(), name="api-gas-receipt"),
    path(f"{ONE}rounds/", results.Rounds.as_view(), name="api-gas-rounds"),
    path(f"{ONE}results/", results.Result.as_view(), name="api-gas-result"),
    path(f"{ONE}allocation/", results.OwnAllocation.as_view(), name="api-gas-allocation"),
]
