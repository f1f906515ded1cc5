from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

import msgspec
from rest_framework.exceptions import ParseError
from rest_framework.parsers import BaseParser

_decoder = msgspec.json.Decoder(float_hook=Decimal)


class ExactJSONParser(BaseParser):
    """JSON whose fractions become `Decimal`, never `float`."""

    media_type = "application/json"

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body = stream.read().removeprefix(b"\xef\xbb\xbf")
        if b"\\u0000" in body.replace(b"\\\\", b""):  # PostgreSQL cannot store or compare one
            raise ParseError("The body holds a null character.")
        try:
            return _decoder.decode(body)
        except (msgspec.DecodeError, ValueError, ArithmeticError, RecursionError) as error:
            raise ParseError(f"The body is not valid UTF-8 JSON: {error}") from error
