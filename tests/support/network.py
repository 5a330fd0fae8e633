"""What lies between two processes on loopback: a relay that can fail, a failover, a certificate."""

import select
import shutil
import socket
import subprocess
import threading
from contextlib import suppress

import pytest

from tests.support.stack import eventually


class Relay:
    """One address for the port `target`, which may change. Connections that are open stay where they are."""

    def __init__(self, target):
        self.target, self.connections = target, 0
        self.lose_reply_to = None  # the next message with these bytes gets through, and its reply does not
        self._listener, self._open = socket.create_server(("127.0.0.1", 0), backlog=256), set()
        self.port = self._listener.getsockname()[1]

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut()

    def cut(self):
        for line in list(self._open):
            with suppress(OSError):
                line.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                self.connections += 1
                threading.Thread(target=self._carry, args=[near], daemon=True).start()

    def _carry(self, near):
        self._open.add(near)
        with near, suppress(OSError), socket.create_connection(("127.0.0.1", self.target)) as far:
            for line in (near, far):
                line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            doomed = False
            while data := (source := select.select([near, far], [], [])[0][0]).recv(65536):
                if source is far and doomed:
                    break
                if source is near and self.lose_reply_to and self.lose_reply_to in data:
                    self.lose_reply_to, doomed = None, True
                (far if source is near else near).sendall(data)
        self._open.discard(near)


class RedisPair:
    """A primary and its replica behind one address, as a hosted Redis has them."""

    def __init__(self, stack, kind="embedded", relay=Relay, **settings):
        password = "s3cret-of-redis"
        settings |= {"masterauth": password, "repl_diskless_sync_delay": 0}
        servers = []
        for name in ("one", "two"):
            (stack.folder / name).mkdir()
            servers.append(stack.start_redis(kind, password, dir=stack.folder / name, **settings))
        self.primary, self.replica = servers
        self.replica.client.replicaof("127.0.0.1", self.primary.port)
        self._stack, self.relay = stack, relay(self.primary.port)
        stack.settings["redis_url"] = f"redis://:{password}@127.0.0.1:{self.relay.port}/0"
        stack.redis = self.primary.client

    def __enter__(self):
        self.relay.__enter__()
        return self

    def __exit__(self, *_):
        self.relay.__exit__()

    def fail_over(self):
        """The two change roles once the replica has everything. No connection is closed."""
        old, new = self.primary.client, self.replica.client
        eventually(lambda: old.info("replication").get("slave0", {}).get("state") == "online")
        eventually(lambda: not any(map(new.info().get, ["aof_rewrite_in_progress", "aof_rewrite_scheduled"])))
        old.execute_command("FAILOVER")
        eventually(lambda: new.info("replication")["role"] == "master")
        self.primary, self.replica = self.replica, self.primary
        self.relay.target, self._stack.redis = self.primary.port, new


def certificate(folder):
    """The files of one for 127.0.0.1 that signs itself, and of its key."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    files = folder / "certificate.pem", folder / "key.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", files[0], "-keyout", files[1]]
    subprocess.run([*command.split(), *names], check=True, capture_output=True)
    return files
