from django.urls import path

from interchange.exchange import api, views

ONE = "messages/<int:pk>/"

urlpatterns = [
    path("messages/", views.Log.as_view(), name="exchange"),
    path("messages/send/", views.Upload.as_view(), name="exchange-upload"),
    path("messages/subscription/", views.Subscribe.as_view(), name="exchange-subscription"),
    path(ONE, views.Detail.as_view(), name="exchange-message"),
    path(f"{ONE}body/", views.Part.as_view(), name="exchange-body"),
    path(f"{ONE}answer/", views.Part.as_view(part="answer"), name="exchange-answer"),
    path(f"{ONE}resend/", views.Resend.as_view(), name="exchange-resend"),
    path("api/v1/messages/", api.Messages.as_view(), name="api-exchange"),
    path(
        "api/v1/messages/subscription/", api.Subscribe.as_view(), name="api-exchange-subscription"
    ),
    path(f"api/v1/{ONE}", api.Detail.as_view(), name="api-exchange-message"),
    path(f"api/v1/{ONE}body/", api.Body.as_view(), name="api-exchange-body"),
    path(f"api/v1/{ONE}answer/", api.Answer.as_view(), name="api-exchange-answer"),
    path(f"api/v1/{ONE}resend/", api.Resend.as_view(), name="api-exchange-resend"),
]
