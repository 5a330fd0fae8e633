"""The socket on which the API listens."""

import ipaddress
import os
import socket

from fmclp_service.hosting.errors import CannotStart
from fmclp_service.hosting.settings import ApiSettings, BadSetting


def listen(host: str, port: int, settings: ApiSettings) -> socket.socket:
    """Refuses to open the service to other machines without keys."""
    try:
        found = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise BadSetting(f"--host {host}: there is no such address.") from None
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    if not (
        ipaddress.ip_address(address[0]).is_loopback or settings.needs_key or settings.allow_unauthenticated
    ):
        raise BadSetting(
            f"On {address[0]}, anyone who can reach this machine could use the service. Set FMCLP_API_KEYS "
            "or FMCLP_API_KEYS_FILE, or FMCLP_ALLOW_UNAUTHENTICATED=true if something else guards it."
        )
    try:
        listener = socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise CannotStart(
            f"Cannot listen on {address[0]}, port {port}: {cause}. Choose another --port or --host."
        ) from None
    return listener


def url_of(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
