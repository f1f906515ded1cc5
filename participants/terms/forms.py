from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.terms.models import Subject, Transaction
from portal.markets.models import Market
from portal.web.forms import ReasonField, WallClockField


class EditionForm(forms.Form):
    subject = forms.ChoiceField(label=_("Kind"))
    market = forms.ModelChoiceField(
        Market.objects.order_by("pk"),
        label=_("Market"),
        required=False,
        empty_label=None,
        help_text=_("For allocation rules. The other kinds apply to the whole platform."),
    )
    title = forms.CharField(label=_("Title"), max_length=150)
    in_force_at = WallClockField(label=_("In force from"), required=False)
    changes = ReasonField(
        label=_("What changes"),
        required=False,
        help_text=_("Goes into the amendment notice. A first version needs none."),
    )
    text = forms.CharField(label=_("Text"), required=False, widget=forms.Textarea({"rows": 10}))
    file = forms.FileField(
        label=_("PDF"),
        required=False,
        widget=forms.FileInput({"accept": ".pdf"}),
        help_text=_("Instead of the text, or with it. At most 5 MB."),
    )
    required_by_law = forms.BooleanField(
        label=_("A law or an authority sets the date, which may be over 30 days away (Art. 47.5)"),
        required=False,
    )

    def __init__(self, *args: Any, subjects: list[Subject], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        fields["subject"].choices = [(subject.value, subject.label) for subject in subjects]
        zone = timezone.get_current_timezone_name()
        fields["in_force_at"].help_text = _("Time in %s. Empty means at once.") % zone
        if subjects == [Subject.OPERATOR_TERMS]:
            del fields["subject"], fields["market"], fields["required_by_law"]


class AcceptForm(forms.Form):
    confirmed = forms.BooleanField(
        label=_("I have read this version, and accept it for my company"),
        error_messages={"required": _("Tick the box to accept.")},
    )


class DemandForm(forms.Form):
    transactions = forms.MultipleChoiceField(
        label=_("Network users must accept our terms before"),
        choices=Transaction.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
