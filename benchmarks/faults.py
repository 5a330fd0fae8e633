"""A service of two APIs and two workers, and all that the soak does to it."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import requests

from benchmarks.measuring import check
from tests.support.instances import north_side
from tests.support.jobs import metrics
from tests.support.mock_service import OK
from tests.support.stack import eventually

FLOODER = "flooder"
FLOODERS_TABLE = f'[{FLOODER}]\nkeys = ["{FLOODER}"]\nmax_running = 1\nmax_unfinished = 50\n'
# The first of each reaches Redis at an address of its own, so that it can be cut off alone.
_WORKERS_WAY, _APIS_WAY = "127.0.0.2", "127.0.0.3"
_RUNNING_OWNERS = """
local owners = {}
for n, id in ipairs(redis.call('ZRANGE', 'fmclp:leases', 0, -1)) do
  owners[n] = redis.call('HGET', 'fmclp:job:' .. id, 'owner')
end
return owners
"""


class TroubledService:
    def __init__(self, stack, pair, receiver, draw, pause):
        self.stack, self.receiver, self._pair, self._draw, self._pause = stack, receiver, pair, draw, pause
        usual, self._apis, self.urls = stack.settings["redis_url"], [], []
        own_ways = [usual.replace("127.0.0.1", address) for address in (_WORKERS_WAY, _APIS_WAY)]
        self._workers = [stack.start_worker(redis_url=url) for url in (own_ways[0], usual)]
        for url in (own_ways[1], usual):
            self._apis.append(stack.start_api(redis_url=url))
            self.urls.append(stack.url)
        eventually(lambda: metrics(stack.url).get("fmclp_workers_live") == 2, 300)
        self.faults, self._order, self._due = Counter(), [], time.monotonic() + 1
        self.flood = Counter()  # by status
        self._kinds = {
            "worker killed": lambda: self._restart(self._workers[0], "worker started"),
            "API killed": lambda: self._restart(self._apis[0], "listening"),
            "Redis killed": lambda: self._restart(pair.primary, "Ready to accept"),
            "Redis full": self._fill,
            "failover": pair.fail_over,
            "connections cut": self._cut,
            "worker cut off": lambda: self._drop_packets(_WORKERS_WAY),
            "API cut off": lambda: self._drop_packets(_APIS_WAY),
            "flood": self._flood,
            "receiver down": self._refuse_calls,
        }

    def strike_if_due(self):
        if time.monotonic() > self._due:
            self._order = self._order or self._draw.sample(sorted(self._kinds), len(self._kinds))
            self._kinds[name := self._order.pop()]()
            self.faults[name] += 1
            self._due = time.monotonic() + self._pause * self._draw.uniform(0.5, 1.5)

    def _restart(self, process, ready):
        process.kill()
        process.start().says(ready)

    def _cut(self):
        for kind in ("normal", "pubsub"):
            self._pair.primary.client.client_kill_filter(_type=kind)

    def _drop_packets(self, address):
        """For less than a socket's patience, less than a lease, or more."""
        with self._pair.relay.dropping(address):
            time.sleep(self._draw.choice([1, 5, 9]))

    def _flood(self):
        """One owner submits all that it can. It must keep to its quotas."""
        until, body = time.monotonic() + 3, {"instance": north_side(), "options": {"solver": "highs"}}

        def submit(_):
            with requests.Session() as session:
                session.headers["Authorization"], statuses = f"Bearer {FLOODER}", []
                while time.monotonic() < until:
                    statuses.append(
                        session.post(f"{self.urls[1]}/v1/jobs", json=body, timeout=30).status_code
                    )
            return statuses

        with ThreadPoolExecutor(8) as pool:
            floods = pool.map(submit, range(8))
            while time.monotonic() < until:
                owners = self.stack.redis.eval(_RUNNING_OWNERS, 0)
                check(owners.count(f"owner-{FLOODER}".encode()) <= 1, "an owner passed its max_running")
                check(
                    self.stack.redis.scard(f"fmclp:owner:owner-{FLOODER}:open") <= 50, "or its max_unfinished"
                )
                time.sleep(0.01)
            for statuses in floods:
                self.flood.update(statuses)

    def _fill(self):
        self._pair.primary.client.config_set("maxmemory", 1)
        time.sleep(1.5)
        self._pair.primary.client.config_set("maxmemory", 0)

    def _refuse_calls(self):
        self.receiver.replies[:] = [(500, {}, {})]
        time.sleep(1.5)
        self.receiver.replies[:] = [OK]

    def megabytes(self):
        total = 0
        for process in (*self._workers[1].family, *self._apis[1].family):
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
        return round(total / 1e6)
