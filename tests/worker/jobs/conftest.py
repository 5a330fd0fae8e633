import pytest

from fmclp_worker.jobs import codec
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.outbox import Outbox
from fmclp_worker.jobs.record import Quotas, Submission
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.store import JobStore
from fmclp_worker.model.options import Options
from tests.support.stored import PLAIN, SAVED


class Desk:
    """The store in a real Redis, with the test in the place of the API and the workers."""

    def __init__(self, redis):
        self.redis, self.settings, self._slots = redis, JobSettings(max_unfinished_jobs=10**6), 0
        self.store, self.leases = JobStore(redis, self.settings), Leases(redis, self.settings)
        self.outbox, self.owners, self.quotas = Outbox(redis), {}, {}

    def submit(self, owner, instance=PLAIN, options=Options(), **more):  # noqa: B008 - frozen
        submission = Submission(owner, quotas=self.quotas.get(owner, Quotas()), **more)
        job_id = self.store.create(instance, options, submission).id
        self.owners[job_id] = owner
        return job_id

    def job(self, job_id):
        return self.store.get(job_id, self.owners[job_id])

    def claim(self):
        self._slots += 1
        return self.leases.claim(f"slot-{self._slots}")

    def finish(self, lease):
        assert self.leases.finish(lease, "succeeded", codec.result_fields(SAVED, 2), 1)
        return lease.job_id

    def lapse(self, lease):
        self.redis.zadd("fmclp:leases", {lease.job_id: 0}, xx=True)
        self.redis.delete("fmclp:swept")
        return self.leases.sweep()[lease.job_id]


@pytest.fixture
def desk(bare_redis):
    return Desk(bare_redis)
