from django.urls import path

from participants.access.api import own as own_api
from participants.access.api import people as people_api
from participants.access.api import users as users_api
from participants.access.views import certificates, own, people, users

urlpatterns = [
    path("tokens/", own.Tokens.as_view(), name="tokens"),
    path("tokens/<slug:key>/revoke/", own.TokenRevoke.as_view(), name="token-revoke"),
    path("switch/", own.Switch.as_view(), name="switch"),
    path("join/<slug:secret>/", own.Join.as_view(), name="join"),
    path("certificates/", certificates.Certificates.as_view(), name="certificates"),
    path("certificates/add/", certificates.CertificateAdd.as_view(), name="certificate-add"),
    path(
        "certificates/sign-in/",
        certificates.CertificateSignIn.as_view(),
        name="certificate-sign-in",
    ),
    path(
        "certificates/<int:pk>/block/",
        certificates.CertificateRetire.as_view(),
        name="certificate-retire",
    ),
    path("users/", users.UserList.as_view(), name="users"),
    path("users/invite/", users.Invite.as_view(), name="user-invite"),
    path("users/<int:pk>/", users.UserChange.as_view(), name="user"),
    path("users/<int:pk>/remove/", users.UserRemove.as_view(), name="user-remove"),
    path("users/<int:pk>/revoke-tokens/", users.UserTokensRevoke.as_view(), name="user-tokens"),
    path(
        "invitations/<int:pk>/cancel/", users.InvitationCancel.as_view(), name="invitation-cancel"
    ),
    path("members/<slug:eic>/administrator/", users.Appoint.as_view(), name="appoint"),
    path("people/", people.People.as_view(), name="people"),
    path("people/<int:pk>/", people.Person.as_view(), name="person"),
    path("people/<int:pk>/suspend/", people.Suspend.as_view(), name="person-suspend"),
    path("people/<int:pk>/restore/", people.Restore.as_view(), name="person-restore"),
    path("people/<int:pk>/reset/", people.Reset.as_view(), name="person-reset"),
    path(
        "people/<int:pk>/devices/<int:item>/block/",
        people.DeviceBlock.as_view(),
        name="device-block",
    ),
    path(
        "people/<int:pk>/certificates/<int:item>/block/",
        people.CertificateBlock.as_view(),
        name="certificate-block",
    ),
    path("api/v1/tokens/", own_api.TokenList.as_view(), name="api-tokens"),
    path("api/v1/tokens/<slug:key>/", own_api.TokenDetail.as_view(), name="api-token"),
    path("api/v1/me/organisations/", own_api.Organisations.as_view(), name="api-own-organisations"),
    path("api/v1/users/", users_api.UserList.as_view(), name="api-users"),
    path("api/v1/users/<int:pk>/", users_api.UserDetail.as_view(), name="api-user"),
    path("api/v1/users/<int:pk>/tokens/", users_api.UserTokens.as_view(), name="api-user-tokens"),
    path("api/v1/invitations/", users_api.InvitationList.as_view(), name="api-invitations"),
    path(
        "api/v1/invitations/<int:pk>/", users_api.InvitationDetail.as_view(), name="api-invitation"
    ),
    path(
        "api/v1/members/<slug:eic>/administrator/", users_api.Appoint.as_view(), name="api-appoint"
    ),
    path("api/v1/people/", people_api.People.as_view(), name="api-people"),
    path("api/v1/people/<int:pk>/", people_api.Person.as_view(), name="api-person"),
    path(
        "api/v1/people/<int:pk>/suspend/", people_api.Suspend.as_view(), name="api-person-suspend"
    ),
    path(
        "api/v1/people/<int:pk>/restore/", people_api.Restore.as_view(), name="api-person-restore"
    ),
    path("api/v1/people/<int:pk>/reset/", people_api.Reset.as_view(), name="api-person-reset"),
    path(
        "api/v1/people/<int:pk>/devices/<int:item>/block/",
        people_api.DeviceBlock.as_view(),
        name="api-device-block",
    ),
    path(
        "api/v1/people/<int:pk>/certificates/<int:item>/block/",
        people_api.CertificateBlock.as_view(),
        name="api-certificate-block",
    ),
]
