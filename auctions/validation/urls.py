from django.urls import path

from auctions.validation import api, operator_views, views

USER = "network-users/<slug:eic>/"
API = "api/v1/validations/"
API_USER = f"api/v1/{USER}"

urlpatterns = [
    path("validation/", views.Standings.as_view(), name="validations"),
    path("validation/<int:pk>/", views.ValidationDetail.as_view(), name="validation"),
    path("validation/operators/<slug:eic>/", views.WithOperator.as_view(), name="validation-with"),
    path("network-users/", operator_views.NetworkUsers.as_view(), name="network-users"),
    path(
        "network-users/places/", operator_views.RequiredPlaces.as_view(), name="validation-places"
    ),
    path(USER, operator_views.NetworkUser.as_view(), name="network-user"),
    path(f"{USER}contracts/", operator_views.ContractPage.as_view(), name="user-contract-new"),
    path(f"{USER}contracts/<int:pk>/", operator_views.ContractPage.as_view(), name="user-contract"),
    path(f"{USER}groups/", operator_views.AddGroup.as_view(), name="user-group-new"),
    path(f"{USER}groups/<int:pk>/", operator_views.RetireGroup.as_view(), name="user-group"),
    path(API, api.ValidationList.as_view(), name="api-validations"),
    path(f"{API}<int:pk>/", api.ValidationDetail.as_view(), name="api-validation"),
    path(f"{API}places/", api.Places.as_view(), name="api-validation-places"),
    path(f"{API}operators/<slug:eic>/", api.Ask.as_view(), name="api-validation-ask"),
    path("api/v1/network-users/", api.NetworkUserList.as_view(), name="api-network-users"),
    path(f"{API_USER}validate/", api.Validate.as_view(), name="api-user-validate"),
    path(f"{API_USER}refuse/", api.Refuse.as_view(), name="api-user-refuse"),
    path(f"{API_USER}revoke/", api.Revoke.as_view(), name="api-user-revoke"),
    path(f"{API_USER}contracts/", api.Contracts.as_view(), name="api-user-contracts"),
    path(f"{API_USER}contracts/<int:pk>/", api.OneContract.as_view(), name="api-user-contract"),
    path(f"{API_USER}balancing-groups/", api.Groups.as_view(), name="api-user-groups"),
    path(f"{API_USER}balancing-groups/<int:pk>/", api.OneGroup.as_view(), name="api-user-group"),
]
