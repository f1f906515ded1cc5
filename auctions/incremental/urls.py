from django.urls import path

from auctions.incremental import api, views

PAGE, API = "gas/special/projects/", "api/v1/gas/projects/"
LEVEL = "<int:pk>/levels/<int:number>/"

urlpatterns = [
    path("gas/special/", views.ProjectList.as_view(), name="projects"),
    path(f"{PAGE}new/", views.ProjectNew.as_view(), name="project-new"),
    path(f"{PAGE}<int:pk>/", views.ProjectDetail.as_view(), name="project"),
    path(f"{PAGE}{LEVEL}", views.LevelDetail.as_view(), name="level"),
    path(f"{PAGE}{LEVEL}offer/", views.LevelOffer.as_view(), name="level-offer"),
    path(f"{PAGE}{LEVEL}conditions/", views.LevelConditions.as_view(), name="level-conditions"),
    path(f"{PAGE}{LEVEL}decide/<slug:verdict>/", views.LevelDecide.as_view(), name="level-decide"),
    path(API, api.Projects.as_view(), name="api-projects"),
    path(f"{API}<int:pk>/", api.ProjectDetail.as_view(), name="api-project"),
    path(f"{API}{LEVEL}", api.LevelDetail.as_view(), name="api-level"),
    path(f"{API}{LEVEL}offer/", api.LevelOffer.as_view(), name="api-level-offer"),
    path(f"{API}{LEVEL}conditions/", api.LevelConditions.as_view(), name="api-level-conditions"),
    path(f"{API}{LEVEL}decision/", api.LevelDecision.as_view(), name="api-level-decision"),
]
