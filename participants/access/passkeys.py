"""allauth's passkey forms send no signal when they refuse, so these log it."""

from typing import Any

from allauth.core import context
from allauth.mfa.webauthn import forms
from django.core.exceptions import ValidationError

from participants.access import events


class SecondStepForm(forms.AuthenticateWebAuthnForm):
    def clean_credential(self) -> Any:
        try:
            return super().clean_credential()
        except ValidationError as error:
            if error.code != "too_many_login_attempts":
                events.sign_in_failed(context.request, self.user, "webauthn")
            raise


class SignInForm(SecondStepForm, forms.LoginWebAuthnForm):
    passwordless = True
