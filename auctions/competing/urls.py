from django.urls import path

from auctions.competing import api, views

PAGE, API = "gas/special/competing/", "api/v1/gas/"

urlpatterns = [
    path(PAGE, views.MatchingList.as_view(), name="matchings"),
    path(f"{PAGE}new/", views.MatchingNew.as_view(), name="matching-new"),
    path(f"{PAGE}<int:pk>/", views.MatchingDetail.as_view(), name="matching"),
    path(f"{PAGE}<int:pk>/edit/", views.MatchingEdit.as_view(), name="matching-edit"),
    path(f"{PAGE}dates/<int:pk>/", views.CompetitionDetail.as_view(), name="competition"),
    path(f"{PAGE}dates/<int:pk>/edit/", views.CompetitionEdit.as_view(), name="competition-edit"),
    path(f"{API}matchings/", api.Matchings.as_view(), name="api-matchings"),
    path(f"{API}matchings/<int:pk>/", api.MatchingDetail.as_view(), name="api-matching"),
    path(f"{API}competitions/", api.Competitions.as_view(), name="api-competitions"),
    path(f"{API}competitions/<int:pk>/", api.CompetitionDetail.as_view(), name="api-competition"),
]
