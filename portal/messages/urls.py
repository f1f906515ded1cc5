from django.urls import path

from portal.messages import api, feed, outage_api, views
from portal.messages import outage_views as pages

ROOT = "market-messages/"
URGENT, MAINTENANCE, OUTAGE = f"{ROOT}urgent/", f"{ROOT}maintenance/", f"{ROOT}outages/<int:pk>/"

urlpatterns = [
    path(f"{ROOT}<int:pk>/", views.MessageDetail.as_view(), name="market-message"),
    path(f"{ROOT}feed/", feed.Feed.as_view(), name="market-message-feed"),
    path(f"{URGENT}new/", pages.PublishUrgent.as_view(), name="urgent-message-new"),
    path(f"{MAINTENANCE}new/", pages.PublishMaintenance.as_view(), name="maintenance-new"),
    path(f"{OUTAGE}update/", pages.Revise.as_view(), name="outage-update"),
]
for _path, _name, _page, _api in (
    (ROOT, "market-messages", views.MessageList, api.MessageList),
    (URGENT, "urgent-messages", pages.UrgentMessages, outage_api.UrgentMessages),
    (MAINTENANCE, "maintenance", pages.Maintenance, outage_api.Maintenance),
    (OUTAGE, "outage", pages.OutagePage, outage_api.OutageDetail),
):
    urlpatterns += [
        path(_path, _page.as_view(), name=_name),
        path(f"api/v1/{_path}", _api.as_view(), name=f"api-{_name}"),
    ]
