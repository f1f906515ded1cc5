from django.urls import path

from auctions.lifecycle.urls import API, PAGE
from auctions.results import api, views

urlpatterns = [
    path("results/", views.ResultList.as_view(), name="results"),
    path("my-results/", views.MyResults.as_view(), name="my-results"),
    path(f"{PAGE}curve/", views.SlotCurve.as_view(), name="curve"),
    path(f"{PAGE}results.xlsx", views.ResultExport.as_view(), name="result-export"),
    path(f"{PAGE}bids/<int:number>/", views.BidExplanation.as_view(), name="explanation"),
    path("api/v1/allocations/", api.OwnAllocations.as_view(), name="api-allocations"),
    path(f"{API}results/", api.Results.as_view(), name="api-results"),
    path(f"{API}results/<int:number>/", api.Curve.as_view(), name="api-curve"),
    path(f"{API}case/", api.Case.as_view(), name="api-case"),
    path(f"{API}allocation/", api.OwnAllocation.as_view(), name="api-allocation"),
]
