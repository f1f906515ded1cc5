from django.urls import path

from participants.registration import api, review, views

PAGE = "applications/<int:pk>/"
API = "api/v1/applications/<int:pk>/"

urlpatterns = [
    path("apply/", views.Apply.as_view(), name="apply"),
    path("organisation/apply/", views.ApplyAgain.as_view(), name="apply-again"),
    path("applications/", review.ApplicationList.as_view(), name="applications"),
    path("applications/existing-member/", review.TakeOver.as_view(), name="member-take-over"),
    path(PAGE, views.Overview.as_view(), name="application"),
    path(f"{PAGE}steps/<slug:step>/", views.StepPage.as_view(), name="application-step"),
    path(f"{PAGE}send/", views.Send.as_view(), name="application-send"),
    path(f"{PAGE}withdraw/", views.Withdraw.as_view(), name="application-withdraw"),
    path(f"{PAGE}ask/", review.AskForMore.as_view(), name="application-ask"),
    path(f"{PAGE}refuse/", review.Refuse.as_view(), name="application-refuse"),
    path(f"{PAGE}countersign/", review.Countersign.as_view(), name="application-countersign"),
    path("agreements/<int:pk>/sign/", views.UploadSigned.as_view(), name="agreement-sign"),
    path("api/v1/applications/", api.ApplicationList.as_view(), name="api-applications"),
    path("api/v1/organisation/applications/", api.ApplyAgain.as_view(), name="api-apply-again"),
    path("api/v1/existing-members/", api.TakeOver.as_view(), name="api-member-take-over"),
    path(API, api.ApplicationDetail.as_view(), name="api-application"),
    path(f"{API}documents/", api.Attach.as_view(), name="api-application-attach"),
    path(f"{API}agreements/", api.DrawUp.as_view(), name="api-application-draw-up"),
    path(f"{API}submit/", api.Submit.as_view(), name="api-application-submit"),
    path(f"{API}withdraw/", api.Withdraw.as_view(), name="api-application-withdraw"),
    path(f"{API}ask/", api.AskForMore.as_view(), name="api-application-ask"),
    path(f"{API}refuse/", api.Refuse.as_view(), name="api-application-refuse"),
    path(f"{API}countersign/", api.Countersign.as_view(), name="api-application-countersign"),
    path(
        "api/v1/agreements/<int:pk>/signed/", api.UploadSigned.as_view(), name="api-agreement-sign"
    ),
]
