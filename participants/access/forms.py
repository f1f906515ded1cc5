from django import forms
from django.utils.translation import gettext_lazy as _

from participants.access.tokens import MAX_TOKEN_DAYS


class TokenForm(forms.Form):
    name = forms.CharField(
        label=_("Name"), max_length=100, help_text=_("Which program will use it?")
    )
    days = forms.IntegerField(
        label=_("Valid for (days)"), initial=90, min_value=1, max_value=MAX_TOKEN_DAYS
    )
