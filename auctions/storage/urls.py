from django.urls import path

from auctions.lifecycle.urls import API, PAGE
from auctions.storage import api, views

FACILITY = "gas/facilities/<slug:code>/"
PRODUCT = f"{FACILITY}products/<int:pk>/"

urlpatterns = [
    path("gas/facilities/new/", views.Register.as_view(), name="facility-new"),
    path(f"{PAGE}strips/", views.StripsNew.as_view(), name="storage-strips"),
    path(f"{API}strips/", api.Strips.as_view(), name="api-storage-strips"),
    path(f"{API}storage/", api.Terms.as_view(), name="api-storage-terms"),
]
for _path, _name, _page, _api in (
    ("gas/operators/", "gas-operators", views.Operators, api.Operators),
    ("gas/facilities/", "facilities", views.Facilities, api.Facilities),
    (FACILITY, "facility", views.FacilityPage, api.Detail),
    (f"{FACILITY}products/", "storage-products", views.ProductNew, api.Products),
    (f"{PRODUCT}auctions/", "storage-auctions", views.AuctionNew, api.Auctions),
    (f"{PRODUCT}series/", "storage-series", views.CalendarNew, api.Calendar),
):
    urlpatterns += [
        path(_path, _page.as_view(), name=_name),
        path(f"api/v1/{_path}", _api.as_view(), name=f"api-{_name}"),
    ]
