from django.urls import path

from portal.messages import api, views

urlpatterns = [
    path("market-messages/", views.MessageList.as_view(), name="market-messages"),
    path("market-messages/<int:pk>/", views.MessageDetail.as_view(), name="market-message"),
    path("api/v1/market-messages/", api.MessageList.as_view(), name="api-market-messages"),
]
