"""The demo's mail: one .eml file for each message, in a folder for each recipient."""

import email
import email.policy
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parseaddr
from pathlib import Path
from urllib.parse import quote

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend

from portal import time


def _folder(address: str) -> Path:
    return Path(settings.TIELINE_DATA) / "mail" / quote(address.lower(), safe="@")[:200]


class MailboxBackend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        for message in email_messages:
            name = f"{time.now():%Y%m%dT%H%M%S%f}-{uuid.uuid4().hex[:6]}.eml"
            for recipient in message.recipients():
                folder = _folder(parseaddr(recipient)[1])
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                (folder / name).write_bytes(message.message().as_bytes())
        return len(email_messages)


@dataclass(frozen=True)
class Mail:
    name: str
    subject: str
    sent_at: datetime
    text: str
    attachments: list[str]


def latest(address: str, *, count: int = 30) -> list[Mail]:
    return [_read(path) for path in sorted(_folder(address).glob("*.eml"), reverse=True)[:count]]


def raw(address: str, name: str) -> bytes | None:
    path = _folder(address) / f"{name}.eml"
    return path.read_bytes() if path.is_file() else None


def _read(path: Path) -> Mail:
    message = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
    body = message.get_body(("plain",))
    return Mail(
        name=path.stem,
        subject=str(message["Subject"]),
        sent_at=datetime.fromtimestamp(path.stat().st_mtime, UTC),
        text=body.get_content() if body else "",
        attachments=[part.get_filename() or "" for part in message.iter_attachments()],
    )
