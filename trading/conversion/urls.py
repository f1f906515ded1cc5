from django.urls import path

from auctions.lifecycle.urls import PAGE
from trading.conversion import api, views

REQUESTS = "gas/conversions/"
REQUEST = f"{REQUESTS}<slug:code>/"

urlpatterns = [
    path(f"{REQUESTS}new/<slug:kind>/", views.Auctions.as_view(), name="change-auctions"),
    path(f"{PAGE}request/<slug:kind>/", views.Submit.as_view(), name="change-new"),
]
for _path, _name, _page, _api in (
    (REQUESTS, "change-requests", views.Requests, api.Requests),
    (f"{REQUESTS}policy/", "change-policy", views.PolicyPage, api.Policies),
    (REQUEST, "change-request", views.RequestPage, api.Detail),
    (f"{REQUEST}withdraw/", "change-request-withdraw", views.Withdraw, api.Withdraw),
    (f"{REQUEST}approve/", "change-request-approve", views.Approve, api.Approve),
    (f"{REQUEST}reject/", "change-request-reject", views.Reject, api.Reject),
):
    urlpatterns += [
        path(_path, _page.as_view(), name=_name),
        path(f"api/v1/{_path}", _api.as_view(), name=f"api-{_name}"),
    ]
