import re
from typing import NamedTuple

from django.http import HttpResponse

from interchange.exchange import xml
from portal.web.downloads import download


class Document(NamedTuple):
    """One that the platform has written, of any family."""

    id: str
    revision: int
    body: bytes

    @property
    def filename(self) -> str:
        return re.sub(r"[^A-Za-z0-9_-]+", "-", self.id) + ".xml"

    def download(self) -> HttpResponse:
        return download(self.body, filename=self.filename, content_type=xml.MEDIA_TYPE)
