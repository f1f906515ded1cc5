from django.urls import path

from trading.linepack import api, views

ROOT, API = "gas/linepack/", "api/v1/gas/linepack/"
ONE = "subscriptions/<int:pk>/"

urlpatterns = [
    path(ROOT, views.Subscriptions.as_view(), name="linepack"),
    path(f"{ROOT}service/", views.Settings.as_view(), name="linepack-service"),
    path(f"{ROOT}request/", views.Request.as_view(), name="linepack-request"),
    path(f"{ROOT}upload/", views.Upload.as_view(), name="linepack-upload"),
    path(f"{ROOT}template/", views.Template.as_view(), name="linepack-template"),
    path(f"{ROOT}days/<int:pk>/", views.DayPage.as_view(), name="linepack-day"),
    path(f"{ROOT}report/", views.Report.as_view(), name="linepack-report"),
    path(f"{API}services/", api.Services.as_view(), name="api-linepack-services"),
    path(f"{API}subscriptions/", api.Subscriptions.as_view(), name="api-linepack"),
    path(f"{API}file/", api.File.as_view(), name="api-linepack-file"),
    path(f"{API}reports/<int:year>-<int:month>/", api.Report.as_view(), name="api-linepack-report"),
]
for _path, _name, _page, _api in (
    (ONE, "subscription", views.SubscriptionPage, api.SubscriptionDetail),
    (f"{ONE}proportion/", "proportion", views.SetProportion, api.SetProportion),
    (f"{ONE}approve/", "approve", views.Approve, api.Approve),
    (f"{ONE}refuse/", "refuse", views.Refuse, api.Refuse),
    ("days/", "days", views.Days, api.Days),
    ("allocations/", "allocations", views.Allocations, api.Allocations),
):
    urlpatterns += [
        path(f"{ROOT}{_path}", _page.as_view(), name=f"linepack-{_name}"),
        path(f"{API}{_path}", _api.as_view(), name=f"api-linepack-{_name}"),
    ]
