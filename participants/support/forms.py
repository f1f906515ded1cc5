from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from participants.support import queries
from participants.support.models import Category, Ticket
from portal.documents.uploads import Upload
from portal.web.forms import ReasonField


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def __init__(self) -> None:
        super().__init__(
            label=_("Attachments"),
            required=False,
            widget=FilesInput({"accept": ".pdf,.png,.jpg,.jpeg"}),
            help_text=_("Up to five PDF, PNG or JPEG files, of 5 MB in all."),
        )

    def clean(self, data: Any, initial: Any = None) -> list[Upload]:
        clean_one = super().clean
        return [Upload.of(clean_one(file)) for file in data or []]


class ReplyForm(forms.Form):
    body = forms.CharField(
        label=_("Message"),
        required=False,
        widget=forms.Textarea({"rows": 6}),
        help_text=_("Never include a password, a token, or the figures of an open bid."),
    )
    files = FilesField()  # type: ignore[assignment]


class TicketForm(ReplyForm):
    category = forms.ChoiceField(label=_("Category"), choices=Category.choices)
    subject = forms.CharField(label=_("Subject"), max_length=150)

    field_order = ["category", "subject"]


class RedirectForm(forms.Form):
    reason = ReasonField(help_text=_("The member reads this too."))

    def __init__(self, *args: Any, ticket: Ticket, by_platform: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if by_platform:
            self.fields["operator"] = forms.ModelChoiceField(
                queries.operators().exclude(pk__in=ticket.parties),
                label=_("Operator"),
                required=ticket.operator is None,
                empty_label=_("Back to the platform") if ticket.operator else _("Choose"),
            )
            self.order_fields(["operator"])
