"""Delivers the calls in the outbox. Every API process runs a dispatcher, and each call has a thread."""

import logging
import threading
from collections import Counter
from contextlib import suppress
from http.client import HTTPException

import orjson
from redis import RedisError

from fmclp_service.api.webhooks import sending
from fmclp_service.api.webhooks.origins import NotCallable, Origins
from fmclp_service.schemas.jobs import EventSchema
from fmclp_worker.jobs.outbox import Attempt, Outbox
from fmclp_worker.jobs.record import Job
from fmclp_worker.jobs.store import JobStore

_POLL_SECONDS = 0.2
_HOLD_SECONDS = sending.CONNECT_SECONDS + sending.REPLY_SECONDS + 2
# An owner with no call under way never waits for a thread. Past a crowd, that one is all that it gets.
_CALLS_OF_AN_OWNER = 8
_CROWD = 64

_log = logging.getLogger(__name__)


class Dispatcher(threading.Thread):
    def __init__(self, store: JobStore, outbox: Outbox, origins: Origins) -> None:
        super().__init__(name="fmclp-dispatcher", daemon=True)
        self._store, self._outbox, self._origins = store, outbox, origins
        self._under_way: Counter[str] = Counter()
        self._counting, self._one_ended = threading.Lock(), threading.Event()

    def run(self) -> None:
        while True:
            self._one_ended.clear()
            try:
                while attempt := self._outbox.take(_HOLD_SECONDS, self._busy_owners()):
                    self._begin(attempt)
            except RedisError:  # the sweeper tells of it
                pass
            except Exception:
                _log.exception("the dispatcher failed")
            self._one_ended.wait(_POLL_SECONDS)

    def _busy_owners(self) -> list[str]:
        with self._counting:
            most = _CALLS_OF_AN_OWNER if self._under_way.total() < _CROWD else 1
            return [owner for owner, calls in self._under_way.items() if calls >= most]

    def _begin(self, attempt: Attempt) -> None:
        with self._counting:  # held until it is counted, so that its end comes after
            threading.Thread(target=self._deliver, args=[attempt], name="fmclp-webhook", daemon=True).start()
            self._under_way[attempt.owner] += 1

    def _deliver(self, attempt: Attempt) -> None:
        """Whatever goes wrong here, the call is due again once its hold has ended."""
        facts = {"job_id": attempt.job_id, "attempt": attempt.number}
        try:
            with suppress(RedisError):
                if job := self._store.get(attempt.job_id, attempt.owner, with_result=False):
                    failure, wait = self._call(job, self._outbox.secret(attempt.owner))
                    state = self._outbox.settle(attempt, delivered=failure is None, wait=wait)
                    level = logging.WARNING if failure else logging.INFO
                    _log.log(level, "webhook %s", state, extra={**facts, "cause": failure})
        except Exception:
            _log.exception("the webhook broke", extra=facts)
        finally:
            with self._counting:
                self._under_way -= Counter([attempt.owner])
            self._one_ended.set()

    def _call(self, job: Job, secret: str) -> tuple[str | None, float]:
        """Why it failed, and the wait asked for. The words are ours: an error may quote the reply."""
        assert job.webhook
        event = EventSchema().dump({"type": f"job.{job.state}", "timestamp": job.finished_at, "data": job})
        try:
            origin, target = self._origins.admit(job.webhook.url)  # the list may have changed
            status, wait = sending.send(origin, target, f"msg_{job.id}", orjson.dumps(event), secret)
        except NotCallable as error:
            return str(error), 0
        except (OSError, HTTPException, UnicodeError) as error:
            return type(error).__name__, 0
        return None if 200 <= status < 300 else f"status {status}", wait
