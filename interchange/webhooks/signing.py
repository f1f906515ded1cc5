"""Secrets, which are stored encrypted, and signatures as Standard Webhooks specifies them."""

import base64
import hmac
import secrets

from cryptography.fernet import InvalidToken
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from interchange.webhooks.models import Webhook
from portal.errors import Conflict
from portal.keys import keyring

PREFIX = "whsec_"


def new_secret() -> str:
    """In the form in which it is stored."""
    secret = PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    return keyring.cipher().encrypt(secret.encode()).decode()


def reveal(stored: str) -> str:
    try:
        return keyring.cipher().decrypt(stored).decode()
    except InvalidToken:
        raise Conflict(_("The secret can no longer be read. Make a new one.")) from None


def is_readable(stored: str) -> bool:
    try:
        return bool(reveal(stored))
    except Conflict:
        return False


def signature(secret: str, event_id: str, timestamp: int, body: bytes) -> str:
    key = base64.b64decode(secret.removeprefix(PREFIX))
    digest = hmac.digest(key, f"{event_id}.{timestamp}.".encode() + body, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


@scopes_disabled()
def rekey() -> tuple[int, int]:
    cipher, done, unreadable = keyring.cipher(), 0, 0
    for webhook in Webhook.objects.select_for_update():
        try:
            webhook.secret = cipher.rotate(webhook.secret).decode()
            webhook.old_secret = webhook.old_secret and cipher.rotate(webhook.old_secret).decode()
        except InvalidToken:
            unreadable += 1
        else:
            webhook.save(update_fields=["secret", "old_secret"])
            done += 1
    return done, unreadable
