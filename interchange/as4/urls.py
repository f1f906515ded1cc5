from django.urls import path

from interchange.as4 import api, views

API = "api/v1/as4/"
SENT = f"{API}sent/<int:pk>/"

urlpatterns = [
    path("as4/", views.Overview.as_view(), name="as4"),
    path("as4/inbox/", views.Inbox.as_view(), name="as4-inbox"),
    path("as4/gateway/", views.Connect.as_view(), name="as4-connect"),
    path("as4/disconnect/", views.Disconnect.as_view(), name="as4-disconnect"),
    path("as4/test/", views.Test.as_view(), name="as4-test"),
    path("as4/sent/<int:pk>/", views.TransmissionDetail.as_view(), name="as4-transmission"),
    path("as4/received/", views.Receptions.as_view(), name="as4-receptions"),
    path(API, api.Connection.as_view(), name="api-as4"),
    path(f"{API}certificate/", api.Certificate.as_view(), name="api-as4-certificate"),
    path(f"{API}test/", api.Test.as_view(), name="api-as4-test"),
    path(f"{API}sent/", api.TransmissionList.as_view(), name="api-as4-transmissions"),
    path(SENT, api.TransmissionDetail.as_view(), name="api-as4-transmission"),
    path(f"{SENT}receipt/", api.Receipt.as_view(), name="api-as4-receipt"),
    path(f"{SENT}resend/", api.Resend.as_view(), name="api-as4-resend"),
    path(f"{API}received/", api.ReceptionList.as_view(), name="api-as4-receptions"),
]
