from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from participants.organisations import details
from participants.organisations.forms import ParticularsForm, ScanField
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from participants.registration.dossier import FILES, STEPS, Step
from portal.web.forms import ReasonField

PROOF_HELP = {
    "register_extract": _("For a new name or country. PDF, PNG or JPEG."),
    "bank_proof": _("For a new IBAN. PDF, PNG or JPEG."),
}


def parts(organisation: Organisation) -> list[Step]:
    """The application's steps, as far as this kind of organisation has their particulars."""
    kept = {*details.PARTICULARS, *FILES}
    if organisation.kind != Kind.NETWORK_USER:
        kept -= {"wanted_borders", "owners"}
    if organisation.kind == Kind.PLATFORM:
        kept -= {"tax_treatment", "taxes", *FILES}
    steps = (step._replace(fields=tuple(f for f in step.fields if f in kept)) for step in STEPS)
    return [
        step._replace(title=_("Borders")) if step.slug == "markets" else step
        for step in steps
        if step.fields
    ]


class ChangeForm(ParticularsForm):
    def __init__(self, organisation: Organisation, part: Step, **options: Any) -> None:
        names = [name for name in part.fields if name not in FILES]
        if "country" in names:  # a new country brings a new number
            names.append("vat_number")
        super().__init__(names, details.stated(organisation), **options)
        proof: dict[str, forms.Field] = {
            name: ScanField(label=FILES[name], required=False, help_text=PROOF_HELP[name])
            for name in FILES
            if name in part.fields
        }
        self.add("", {**proof, "message": ReasonField(label=_("Note (optional)"), required=False)})


class DecisionForm(forms.Form):
    reason = ReasonField(required=False, help_text=_("For a refusal. The company reads it."))


class QuestionForm(forms.Form):
    question = ReasonField(label=_("What you need"))


class AnswerForm(forms.Form):
    answer = ReasonField(label=_("Your answer"))
    file = ScanField(label=_("Document (optional)"), required=False)
