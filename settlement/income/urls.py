from django.urls import path

from settlement.income import api, views

urlpatterns = [
    path("income/", views.IncomeList.as_view(), name="income"),
    path("income/shares/", views.SharingList.as_view(), name="income-shares"),
    path("income/shares/<int:pk>/", views.SharesNew.as_view(), name="income-shares-new"),
    path("api/v1/income/", api.IncomeList.as_view(), name="api-income"),
    path("api/v1/income-shares/", api.Shares.as_view(), name="api-income-shares"),
]
