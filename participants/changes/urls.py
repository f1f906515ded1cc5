from django.urls import path

from participants.changes import api, views

API = "api/v1/changes/"
MEMBER = "members/<slug:eic>/"

urlpatterns = [
    path("organisation/change/", views.NotifyChange.as_view(), name="change-notify"),
    path(f"{MEMBER}correct/", views.Correct.as_view(), name="change-correct"),
    path("applications/changes/", views.ChangeList.as_view(), name="changes"),
    path("changes/<int:pk>/", views.ChangeDetail.as_view(), name="change"),
    path(f"{MEMBER}enquiry/", views.Ask.as_view(), name="enquiry-ask"),
    path("enquiries/<int:pk>/", views.EnquiryDetail.as_view(), name="enquiry"),
    path(API, api.ChangeList.as_view(), name="api-changes"),
    path(f"api/v1/{MEMBER}changes/", api.Correct.as_view(), name="api-change-correct"),
    path(f"{API}<int:pk>/", api.ChangeDetail.as_view(), name="api-change"),
    path(f"{API}<int:pk>/confirm/", api.Confirm.as_view(), name="api-change-confirm"),
    path(f"{API}<int:pk>/refuse/", api.Refuse.as_view(), name="api-change-refuse"),
    path(f"{API}<int:pk>/withdraw/", api.Withdraw.as_view(), name="api-change-withdraw"),
    path("api/v1/enquiries/", api.EnquiryList.as_view(), name="api-enquiries"),
    path(f"api/v1/{MEMBER}enquiries/", api.Ask.as_view(), name="api-enquiry-ask"),
    path("api/v1/enquiries/<int:pk>/answer/", api.Reply.as_view(), name="api-enquiry-answer"),
]
