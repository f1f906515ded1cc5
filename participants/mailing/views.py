from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.mailing import operations, queries
from portal.access import Audience, Permission
from portal.notices.topics import Topic
from portal.web.pages import FormPage


class PreferencesForm(forms.Form):
    copies = forms.MultipleChoiceField(
        label=_("Send a copy to my own address"),
        choices=Topic.choices,
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("Operational notices are those of auctions, results and rights."),
    )
    contact_gets_operational = forms.BooleanField(
        label=_("Mail operational notices to the company's contact"),
        required=False,
        help_text=_("They stay under Notices either way. The other topics are always mailed."),
    )


class Preferences(FormPage):
    access = Audience.MEMBER
    title = _("Mail preferences")
    template_name = "participants/mailing/preferences.html"
    form_class = PreferencesForm
    cancel_url = reverse_lazy("notices")

    def load(self) -> None:
        self.initial = queries.preferences(self.actor)

    def contacts(self) -> list[tuple[Any, list[str]]]:
        return [(topic.label, self.actor.organisation.mail_recipients(topic)) for topic in Topic]

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        if not self.actor.can(Permission.MANAGE_ORGANISATION):
            del form.fields["contact_gets_operational"]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.choose(actor=self.actor, **data)
        return self.done(_("The settings are saved."), "mail-preferences")
