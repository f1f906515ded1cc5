from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from participants.agreements.forms import PaperAgreementForm
from participants.agreements.queries import markets_to_join
from participants.organisations import details
from participants.organisations.forms import ParticularsForm, ScanField
from participants.organisations.models import Organisation
from participants.organisations.queries import MEMBER_KINDS
from participants.organisations.roles import Kind
from participants.registration.dossier import FILES, LABELS, Dossier, Step
from participants.registration.models import WARRANTIES, Application
from portal.web.forms import ReasonField


class StartForm(forms.Form):
    name = forms.CharField(label=_("Registered name"), max_length=200)
    kind = forms.ChoiceField(
        label=_("We apply as"),
        initial=Kind.NETWORK_USER,
        choices=[
            (Kind.NETWORK_USER, _("Network user: we buy capacity")),
            (Kind.SYSTEM_OPERATOR, _("System operator: we sell capacity")),
        ],
    )


class StepForm(ParticularsForm):
    def __init__(self, dossier: Dossier, step: Step, **options: Any) -> None:
        data = dossier.application.data
        names = [name for name in step.fields if name in details.PARTICULARS]
        super().__init__(names, data, **options)
        self.choices = {
            name: choices
            for name, choices in (
                ("markets", [(m.code, m.name) for m in markets_to_join(dossier.organisation)]),
                ("warranties", list(WARRANTIES.items())),
            )
            if name in step.fields
        }
        for name, choices in self.choices.items():
            field = forms.MultipleChoiceField(
                label=LABELS[name],
                choices=choices,
                initial=data.get(name),
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
            self.add("", {name: field}, first=True)
        self.add(
            "", {n: ScanField(label=FILES[n], required=False) for n in FILES if n in step.fields}
        )

    def changes(self) -> dict[str, Any]:
        return {**self.particulars(), **{name: self.cleaned_data[name] for name in self.choices}}


class SignedCopyForm(forms.Form):
    file = ScanField(label=_("Signed agreement"))


class SendForm(forms.Form):
    message = ReasonField(label=_("Message to the platform (optional)"), required=False)
    file = ScanField(label=_("Further document (optional)"), required=False)


class RequestForm(forms.Form):
    reason = ReasonField(label=_("What is missing"), help_text=_("The company reads this."))


class RefusalForm(forms.Form):
    ground = forms.ChoiceField(
        label=_("Ground"), choices=Application.Ground.choices, widget=forms.RadioSelect
    )
    reason = ReasonField(help_text=_("The company reads this."))


class CountersignForm(forms.Form):
    tax_treatment = forms.ChoiceField(
        label=_("Tax treatment"),
        choices=Organisation.TaxTreatment.choices,
        help_text=_("Proposed from the company's country."),
    )
    originals_checked = forms.BooleanField(
        label=_("The signed originals have arrived, and are the agreements that the portal issued"),
        required=False,
    )
    mismatch_reason = ReasonField(
        label=_("Why you accept the codes despite CEREMP"),
        required=False,
        help_text=_("For the platform's audit log."),
    )
    reason = ReasonField(label=_("Message to the company (optional)"), required=False)


class TakeOverForm(ParticularsForm):
    def __init__(self, **options: Any) -> None:
        super().__init__([*details.FIELDS, "acer_code"], {}, **options)
        member = {
            "kind": forms.ChoiceField(label=_("Kind"), choices=MEMBER_KINDS),
            "administrator": forms.EmailField(
                label=_("Its administrator's email"), help_text=_("Gets an account at once.")
            ),
        }
        self.add("", member, first=True)
        self.add(_("Agreement"), PaperAgreementForm().fields)
