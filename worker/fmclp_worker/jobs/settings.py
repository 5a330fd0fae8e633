"""How jobs are run and kept. Each field is the setting FMCLP_<FIELD>."""

from dataclasses import dataclass

from fmclp_worker.model.instance import MAX_COVERING_PAIRS


@dataclass(frozen=True)
class JobSettings:
    job_memory_bytes: int = 0  # unset: what the worker has
    lease_seconds: float = 6
    max_attempts: int = 3
    max_unfinished_jobs: int = 1_000
    max_covering_pairs: int = MAX_COVERING_PAIRS
    retention_seconds: float = 7 * 24 * 3600

    @property
    def round_seconds(self) -> float:
        """Between two renewals of a lease, and between two sweeps."""
        return min(self.lease_seconds / 6, 1)
