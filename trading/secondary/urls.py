from django.urls import path

from trading.secondary import api
from trading.secondary.views import lists, trading

ROOT = "gas/secondary/"
ONE = f"{ROOT}trades/<int:pk>/"

urlpatterns = [
    path(ROOT, lists.Trades.as_view(), name="transfers"),
    path(f"{ROOT}trades/new/", trading.OfferBilaterally.as_view(), name="transfer-new"),
    path(f"{ROOT}board/sell/", trading.OfferToSell.as_view(), name="transfer-sell"),
    path(f"{ROOT}board/buy/", trading.OfferToBuy.as_view(), name="transfer-buy"),
    path(f"api/v1/{ROOT}trades/", api.Transfers.as_view(), name="api-transfers"),
]
for _path, _name, _page, _api in (
    (f"{ROOT}board/", "transfer-board", lists.Board, api.Board),
    (f"{ROOT}clearing/", "transfer-clearing", lists.Clearing, api.Clearing),
    (f"{ROOT}policy/", "transfer-policy", trading.PolicyPage, api.PolicyDetail),
    (ONE, "transfer", trading.TransferPage, api.Detail),
    (f"{ONE}accept/", "transfer-accept", trading.Accept, api.Accept),
    (f"{ONE}withdraw/", "transfer-withdraw", trading.Withdraw, api.Withdraw),
    (f"{ONE}decline/", "transfer-decline", trading.Decline, api.Decline),
    (f"{ONE}approve/", "transfer-approve", trading.Approve, api.Approve),
    (f"{ONE}reject/", "transfer-reject", trading.Reject, api.Reject),
):
    urlpatterns += [
        path(_path, _page.as_view(), name=_name),
        path(f"api/v1/{_path}", _api.as_view(), name=f"api-{_name}"),
    ]
