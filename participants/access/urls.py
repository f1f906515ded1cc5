from django.urls import path

from participants.access import api, views

urlpatterns = [
    path("tokens/", views.Tokens.as_view(), name="tokens"),
    path("tokens/<slug:key>/revoke/", views.TokenRevoke.as_view(), name="token-revoke"),
    path("api/v1/tokens/", api.TokenList.as_view(), name="api-tokens"),
    path("api/v1/tokens/<slug:key>/", api.TokenDetail.as_view(), name="api-token"),
]
