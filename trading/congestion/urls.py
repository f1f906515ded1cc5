from django.urls import path

from trading.congestion.buy_backs import api as buy_back_api
from trading.congestion.buy_backs import views as buy_backs
from trading.congestion.surrenders import api as surrender_api
from trading.congestion.surrenders import views as surrenders

SURRENDERS, BUY_BACKS = "gas/secondary/surrenders/", "gas/secondary/buy-backs/"
SURRENDER, BUY_BACK = f"{SURRENDERS}<int:pk>/", f"{BUY_BACKS}<int:pk>/"

urlpatterns = [
    path(f"{SURRENDERS}new/", surrenders.Submit.as_view(), name="surrender-new"),
    path(f"{BUY_BACKS}new/", buy_backs.Call.as_view(), name="buy-back-new"),
    path(f"{BUY_BACK}withdraw/", buy_backs.WithdrawBid.as_view(), name="buy-back-withdraw"),
    path(f"api/v1/{BUY_BACK}book/", buy_back_api.Book.as_view(), name="api-buy-back-book"),
    path(f"api/v1/{BUY_BACK}awards/", buy_back_api.Awards.as_view(), name="api-buy-back-awards"),
]
for _path, _name, _page, _api in (
    (SURRENDERS, "surrenders", surrenders.Surrenders, surrender_api.Surrenders),
    (SURRENDER, "surrender", surrenders.SurrenderPage, surrender_api.Detail),
    (f"{SURRENDER}withdraw/", "surrender-withdraw", surrenders.Withdraw, surrender_api.Withdraw),
    (f"{SURRENDER}approve/", "surrender-approve", surrenders.Approve, surrender_api.Approve),
    (f"{SURRENDER}reject/", "surrender-reject", surrenders.Reject, surrender_api.Reject),
    (BUY_BACKS, "buy-backs", buy_backs.BuyBacks, buy_back_api.BuyBacks),
    (BUY_BACK, "buy-back", buy_backs.BuyBackPage, buy_back_api.Detail),
    (f"{BUY_BACK}bid/", "buy-back-bid", buy_backs.Bid, buy_back_api.Bid),
    (f"{BUY_BACK}cancel/", "buy-back-cancel", buy_backs.Cancel, buy_back_api.Cancel),
):
    urlpatterns += [
        path(_path, _page.as_view(), name=_name),
        path(f"api/v1/{_path}", _api.as_view(), name=f"api-{_name}"),
    ]
