from django.urls import path

from interchange.webhooks import api, views

PAGE = "webhooks/<int:pk>/"
API = f"api/v1/{PAGE}"
DELIVERY = "deliveries/<int:delivery_id>/"

urlpatterns = [
    path("webhooks/", views.WebhookList.as_view(), name="webhooks"),
    path("webhooks/new/", views.WebhookCreate.as_view(), name="webhook-new"),
    path(PAGE, views.WebhookDetail.as_view(), name="webhook"),
    path(f"{PAGE}change/", views.WebhookChange.as_view(), name="webhook-change"),
    path(f"{PAGE}secret/", views.WebhookRotate.as_view(), name="webhook-rotate"),
    path(f"{PAGE}delete/", views.WebhookDelete.as_view(), name="webhook-delete"),
    path(f"{PAGE}test/", views.WebhookTest.as_view(), name="webhook-test"),
    path(f"{PAGE}{DELIVERY}", views.DeliveryDetail.as_view(), name="webhook-delivery"),
    path("api/v1/webhooks/", api.WebhookList.as_view(), name="api-webhooks"),
    path(API, api.WebhookDetail.as_view(), name="api-webhook"),
    path(f"{API}secret/", api.WebhookRotate.as_view(), name="api-webhook-rotate"),
    path(f"{API}test/", api.WebhookTest.as_view(), name="api-webhook-test"),
    path(f"{API}deliveries/", api.DeliveryList.as_view(), name="api-webhook-deliveries"),
    path(f"{API}{DELIVERY}", api.DeliveryDetail.as_view(), name="api-webhook-delivery"),
    path(f"{API}{DELIVERY}resend/", api.DeliveryResend.as_view(), name="api-webhook-resend"),
]
