from django import forms
from django.utils.translation import gettext_lazy as _

from participants.organisations.forms import ScanField
from portal.markets.models import Market
from portal.web.forms import DayField


class PaperAgreementForm(forms.Form):
    market = forms.ModelChoiceField(
        Market.objects.order_by("pk"),
        label=_("Market"),
        required=False,
        empty_label=_("All markets, later ones too"),
    )
    in_force_date = DayField(label=_("In force since"))
    reference = forms.CharField(
        label=_("Reference"), max_length=200, help_text=_("Its number, or where it is filed.")
    )
    file = ScanField(label=_("Scan (optional)"), required=False)


class TrustRootForm(forms.Form):
    file = forms.FileField(
        label=_("Certificate"), help_text=_("PEM or DER. A PEM file may hold several.")
    )
