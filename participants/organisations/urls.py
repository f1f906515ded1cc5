from django.urls import path

from participants.organisations import api, views

urlpatterns = [
    path("organisation/", views.OwnOrganisation.as_view(), name="organisation"),
    path("members/", views.MemberList.as_view(), name="members"),
    path("members/<slug:eic>/", views.MemberDetail.as_view(), name="member"),
    path("participants/", views.Directory.as_view(), name="directory"),
    path("api/v1/participants/", api.Directory.as_view(), name="api-directory"),
    path("api/v1/organisation/", api.OwnOrganisation.as_view(), name="api-organisation"),
    path("api/v1/me/", api.Me.as_view(), name="api-me"),
    path("api/v1/members/", api.MemberList.as_view(), name="api-members"),
    path("api/v1/members/<slug:eic>/", api.MemberDetail.as_view(), name="api-member"),
]
