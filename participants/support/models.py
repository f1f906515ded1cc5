from typing import TYPE_CHECKING, ClassVar

from django.conf import settings
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_scopes import ScopedManager

from participants.organisations.models import Organisation
from portal.db import PartiesModel, append_only
from portal.documents.models import Document


class Category(models.TextChoices):
    TECHNICAL = "technical", _("Technical question")
    COMPLAINT = "complaint", _("Technical complaint")
    LOST_CREDENTIAL = "lost_credential", _("Lost certificate or device (urgent)")
    MEMBERSHIP = "membership", _("Membership and access")
    MONEY = "money", _("Collateral and invoices")
    BUSINESS = "business", _("Business question for an operator")


class Ticket(PartiesModel):  # type: ignore[django-manager-missing]
    """Its parties are the member that raised it, and the operator that it is redirected to."""

    class Status(models.TextChoices):
        OPEN = "open", _("Waiting for an answer")
        ANSWERED = "answered", _("Answered")
        CLOSED = "closed", _("Closed")

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    operator = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    category = models.CharField(max_length=20, choices=Category)
    subject = models.CharField(max_length=150)
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    raised_at = models.DateTimeField()
    updated_at = models.DateTimeField()
    due_at = models.DateTimeField(null=True)  # while it waits for an answer

    class Meta:
        indexes = [GinIndex(fields=["parties"], name="ticket_parties")]

    def __str__(self) -> str:
        return f"{self.number} {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("ticket", args=[self.pk])

    @property
    def number(self) -> str:
        return f"T-{self.pk:05}"

    @property
    def is_urgent(self) -> bool:
        return self.category == Category.LOST_CREDENTIAL

    @property
    def handled_by(self) -> str:
        return self.operator.name if self.operator else str(_("The platform"))

    @property
    def tone(self) -> str:
        waiting = "error" if self.is_urgent else "warning"
        return {"open": waiting, "answered": "success"}.get(self.status, "")


class Post(models.Model):  # type: ignore[django-manager-missing]
    """One step of a ticket's thread."""

    class Event(models.TextChoices):
        MESSAGE = "message", _("wrote")
        REDIRECTED = "redirected", _("redirected the ticket")
        CLOSED = "closed", _("closed the ticket")

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="posts")
    event = models.CharField(max_length=20, choices=Event)
    body = models.TextField(blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    redirected_to = models.CharField(max_length=200, blank=True)
    posted_at = models.DateTimeField()

    if TYPE_CHECKING:
        objects: ClassVar[models.Manager["Post"]]
    else:
        objects = ScopedManager(party="ticket__parties__has")

    class Meta:
        triggers = [append_only()]


class Attachment(models.Model):
    post = models.ForeignKey(Post, models.PROTECT, related_name="attachments")
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")

    if TYPE_CHECKING:
        objects: ClassVar[models.Manager["Attachment"]]
    else:
        objects = ScopedManager(party="post__ticket__parties__has")

    class Meta:
        triggers = [append_only()]
