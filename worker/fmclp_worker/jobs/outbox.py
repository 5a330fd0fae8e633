"""The calls back that finished jobs are owed, and the secrets that sign them."""

import base64
import random
import secrets
from dataclasses import dataclass

from redis import Redis

from fmclp_worker.jobs.scripts import load_script

_PATIENCE_SECONDS = 24 * 3600
_LONGEST_PAUSE_SECONDS = 3600


@dataclass(frozen=True)
class Attempt:
    job_id: str
    owner: str
    number: int


class Outbox:
    """A call enters it in the step that ends its job."""

    def __init__(self, redis: Redis) -> None:
        self._take, self._settle, self._secret = (
            load_script(redis, f"webhooks/{name}") for name in ("take", "settle", "secret")
        )

    def take(self, seconds: float, passed_over: list[str]) -> Attempt | None:
        """A call that is due, of any other owner. Unless it is settled in time, it is due again."""
        taken = self._take(round(1000 * seconds), *passed_over)
        return Attempt(taken[0].decode(), taken[1].decode(), taken[2]) if taken else None

    def settle(self, attempt: Attempt, *, delivered: bool, wait: float = 0) -> str:
        """The state of the webhook, or "deleted". A `wait` of over a day ends the calls."""
        pause = min(2 ** (attempt.number - 1), _LONGEST_PAUSE_SECONDS) * random.uniform(0.8, 1)
        patience = _PATIENCE_SECONDS if wait <= _PATIENCE_SECONDS else 0
        times = round(1000 * max(pause, min(wait, patience))), 1000 * patience
        return str(self._settle(attempt.job_id, attempt.number, int(delivered), *times).decode())

    def secret(self, owner: str, *, replace: bool = False) -> str:
        fresh = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        return str(self._secret(owner, fresh, int(replace)).decode())
