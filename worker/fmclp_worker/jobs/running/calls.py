"""Celery's queue. A message names no job: it only calls a worker to claim the next one.

So a message that comes twice does no harm, and one that is lost shows as a shortfall that the next script
makes up (lua/queue.lua writes them). Kombu's own Redis transport reads a URL in its own way, stays with a
demoted server, and writes keys that a full Redis refuses. This one only pops, through our connection.
"""

import json
import queue
import socket
import threading
import time
from typing import Any

from kombu.transport import virtual
from redis import RedisError

from fmclp_worker.jobs.connection import connect

TASK = "fmclp.run_next_job"
QUEUE = "fmclp:calls"

_RETRY_SECONDS = 0.3

_Channel: Any = virtual.Channel
_Transport: Any = virtual.Transport


class Channel(_Channel):  # type: ignore[misc]
    do_restore = False  # a call that was taken and not used is made up like any lost one


class Transport(_Transport):  # type: ignore[misc]
    """A thread waits on the list while a slot is free, and rings a bell in Celery's event loop."""

    Channel = Channel
    driver_type = driver_name = "redis"  # by which Celery lets worker_disable_prefetch act
    implements = _Transport.implements.extend(asynchronous=True)

    def register_with_event_loop(self, _connection: object, hub: Any) -> None:
        self._calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._wanted, self._asked = threading.Semaphore(0), False
        self._bell, self._bell_pull = socket.socketpair()
        hub.add_reader(self._bell, self._hand_over)
        hub.on_tick.add(self._ask_if_free)
        threading.Thread(target=self._listen, name="fmclp-calls", daemon=True).start()

    def _ask_if_free(self) -> None:
        if not self._asked and QUEUE in self._callbacks and all(c.qos.can_consume() for c in self.channels):
            self._asked = True
            self._wanted.release()

    def _listen(self) -> None:
        redis: Any = connect(self.client.transport_options["redis_url"])
        seconds = min(redis.get_connection_kwargs()["socket_timeout"] / 2, 2)
        while self._wanted.acquire():
            popped = None
            while not popped:
                try:
                    popped = redis.brpop([QUEUE], seconds)
                except RedisError:  # the sweeper tells of it
                    time.sleep(_RETRY_SECONDS)
            self._calls.put(popped[1])
            self._bell_pull.send(b".")

    def _hand_over(self) -> None:
        self._bell.recv(1)
        call, self._asked = self._calls.get(), False
        if QUEUE in self._callbacks:
            self._deliver(json.loads(call), QUEUE)
