"""The keys of authenticator apps and the seeds of recovery codes are stored encrypted."""

from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from cryptography.fernet import InvalidToken

from portal.keys import keyring

_SECRETS = {Authenticator.Type.TOTP: "secret", Authenticator.Type.RECOVERY_CODES: "seed"}


class FactorAdapter(DefaultMFAAdapter):
    def encrypt(self, text: str) -> str:
        return keyring.cipher().encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        return keyring.cipher().decrypt(encrypted_text).decode()


def rekey_factors() -> tuple[int, int]:
    cipher, done, unreadable = keyring.cipher(), 0, 0
    for factor in Authenticator.objects.filter(type__in=_SECRETS).select_for_update():
        name = _SECRETS[factor.type]
        try:
            factor.data[name] = cipher.rotate(factor.data[name]).decode()
        except InvalidToken:
            unreadable += 1
        else:
            factor.save(update_fields=["data"])
            done += 1
    return done, unreadable
