from django.urls import path

from auctions.contracts import api, views

ARCHIVE, ONE = "gas/contracts/", "gas/contracts/<slug:number>/"
PORTFOLIO, MOVEMENTS = "gas/portfolio/", "gas/portfolio/movements/"

urlpatterns = [
    path(ARCHIVE, views.Archive.as_view(), name="gas-contracts"),
    path(ONE, views.ContractPage.as_view(), name="gas-contract"),
    path(PORTFOLIO, views.Portfolio.as_view(), name="gas-portfolio"),
    path(MOVEMENTS, views.Movements.as_view(), name="gas-movements"),
    path(f"api/v1/{ARCHIVE}", api.ContractList.as_view(), name="api-gas-contracts"),
    path(f"api/v1/{ONE}", api.ContractDetail.as_view(), name="api-gas-contract"),
    path(f"api/v1/{ONE}confirmation/", api.Confirmation.as_view(), name="api-gas-contract-pdf"),
    path(f"api/v1/{PORTFOLIO}", api.Portfolio.as_view(), name="api-gas-portfolio"),
    path(f"api/v1/{MOVEMENTS}", api.Movements.as_view(), name="api-gas-movements"),
]
