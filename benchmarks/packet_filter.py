"""A network namespace of the soak's own, whose kernel leads to Redis and can drop what is sent there."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

_PORT = 6379
_RULES = """
table ip fmclp {
    set cut_off { type ipv4_addr; }
    chain to_redis { type nat hook output priority -100; }
    chain arriving { type filter hook input priority 0; ct original ip daddr @cut_off drop; }
}
"""


def lacking():
    """Why there can be no such namespace here, if so."""
    if missing := [name for name in ("unshare", "ip", "nft") if not shutil.which(name)]:
        return f"{', '.join(missing)} must be installed: Debian's iproute2 and nftables"
    tried = subprocess.run([*_unshare(), "nft", _RULES], capture_output=True, text=True, check=False)
    return tried.returncode and f"a network namespace with a packet filter is refused: {tried.stderr.strip()}"


def _unshare():
    return ["unshare", "--net", *["--map-root-user"] * bool(os.geteuid())]


def enter_namespace():
    """Starts this program anew in one. Only in a new one is loopback down."""
    if subprocess.getoutput("ip -brief link show lo").split()[1:2] != ["DOWN"]:
        if cause := lacking():
            sys.exit(f"The soak cannot run: {cause}.")
        os.execvp("unshare", [*_unshare(), *sys.orig_argv])
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def _nft(commands):
    subprocess.run(["nft", commands], check=True)


class PacketFilter:
    """Every address of loopback leads to the port `target`. Connections that are open stay where they are."""

    port = _PORT

    def __init__(self, target):
        _nft(_RULES)
        self.target = target

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _nft("delete table ip fmclp")

    def _lead_to(self, target):
        _nft(
            f"flush chain ip fmclp to_redis; add rule ip fmclp to_redis tcp dport {_PORT} redirect to "
            f":{target}"
        )

    target = property(fset=_lead_to)

    @contextmanager
    def dropping(self, address):
        """All packets of the connections to that address, both ways, with no word to either side."""
        _nft(f"add element ip fmclp cut_off {{ {address} }}")
        try:
            yield
        finally:
            _nft("flush set ip fmclp cut_off")
