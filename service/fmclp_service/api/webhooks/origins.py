"""Where calls may go. A URL is read once, here, and the sender connects to the very parts that passed."""

import re
from typing import NamedTuple

from urllib3.exceptions import LocationParseError
from urllib3.util import parse_url

from fmclp_service.hosting.settings import BadSetting

_PORTS = {"http": 80, "https": 443}


class NotCallable(Exception):
    """The message says why, and may be shown to the caller."""


class Origin(NamedTuple):
    scheme: str
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.scheme}://{self.host}:{self.port}"


class Origins:
    def __init__(self, setting: str) -> None:
        self._listed = {_read_origin(entry.strip()) for entry in setting.split(",") if entry.strip()}

    def admit(self, url: str) -> tuple[Origin, str]:
        """The origin, and the path with its query. Raises NotCallable."""
        origin, target = _read(url)
        if origin not in self._listed:
            raise NotCallable(
                f"This service does not call {origin}. Its operator lists origins in FMCLP_WEBHOOK_ORIGINS."
            )
        return origin, target


def _read(url: str) -> tuple[Origin, str]:
    # Parsers disagree on these, so a person who checks the URL could be misled.
    if "\\" in url or " " in url or not url.isprintable():
        raise NotCallable("A URL has no space, backslash or control character.")
    try:
        parts = parse_url(url)
    except LocationParseError:
        raise NotCallable("The host or the port of this URL is not valid.") from None
    if parts.scheme not in _PORTS or not parts.host:
        raise NotCallable("The URL must begin with https:// or http:// and a host.")
    if "@" in re.split("[/?#]", url.partition("//")[2])[0]:
        raise NotCallable("The URL must not hold a user or a password. Verify the call's signature instead.")
    port = _PORTS[parts.scheme] if parts.port is None else parts.port
    return Origin(parts.scheme, parts.host, port), parts.request_uri


def _read_origin(entry: str) -> Origin:
    wanted = (
        "FMCLP_WEBHOOK_ORIGINS takes origins such as https://hooks.example.com:8443, with commas between."
    )
    try:
        origin, target = _read(entry)
    except NotCallable as error:
        raise BadSetting(f"{wanted} {error}") from None
    if target != "/" or "*" in origin.host:
        raise BadSetting(f"{wanted} That of {origin} has a path or a wildcard.")
    return origin
