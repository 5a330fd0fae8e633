"""Whether a job plainly cannot fit, which can be told before its memory is spent."""

from dataclasses import dataclass

import psutil

from fmclp_worker.jobs.running.memory import Host, address_limit, held_by, megabytes

# No job has needed less; most need several times as much (`make bench ARGS=memory`).
LEAST_BYTES_PER_PAIR = 16
_COPIES_WHILE_READING = 2


class NoRoom(Exception):
    """The message says what the job would need, and what it could have."""


@dataclass(frozen=True)
class Room:
    """The most that a job in this slot could have, with nothing else running."""

    size: float

    @classmethod
    def here(cls, host: Host, job_limit: int) -> "Room":
        slot = psutil.Process()
        ceilings = host.supply().total - held_by(slot), address_limit(slot) - slot.memory_info().vms
        return cls(max(min(job_limit or ceilings[0], *ceilings), 0))

    @property
    def most_pairs(self) -> int:
        return int(self.size / LEAST_BYTES_PER_PAIR)

    def check_instance(self, stored_bytes: int) -> None:
        if (needed := _COPIES_WHILE_READING * stored_bytes) > self.size:
            raise self._refusal(f"To read its instance takes over {megabytes(needed)}")

    def too_many_pairs(self) -> NoRoom:
        return self._refusal(f"It has over {self.most_pairs:,} pairs of a site and a point within its radius")

    def _refusal(self, need: str) -> NoRoom:
        return NoRoom(
            f"The job was not started, since it cannot fit. {need}, and it can have {megabytes(self.size)}."
        )
