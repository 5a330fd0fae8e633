"""Where the defaults of requests do not suit a service's API."""

import ipaddress
import ssl
from typing import Any
from urllib.parse import urlsplit

import requests


class Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> str | None:
        """None where following would turn the request into a GET."""
        keeps_method = resp.status_code in (307, 308) or resp.request.method == "GET"
        return super().get_redirect_target(resp) if keeps_method else None

    def send(self, request: requests.PreparedRequest, **kwargs: Any) -> requests.Response:
        if _is_this_machine(urlsplit(request.url or "").hostname or ""):  # a proxy would reach its own
            kwargs["proxies"] = {}
        return super().send(request, **kwargs)


def is_bad_certificate(error: object) -> bool:
    """Whether that is the cause of a TLS error, and not a connection that broke."""
    if not isinstance(error, BaseException):
        return False
    # urllib3 has a CertificateError of its own, for a name that does not match.
    if isinstance(error, ssl.SSLCertVerificationError) or type(error).__name__ == "CertificateError":
        return True
    return any(map(is_bad_certificate, (*error.args, getattr(error, "reason", None))))


def _is_this_machine(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rstrip(".").rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified
