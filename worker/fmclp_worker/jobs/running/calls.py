"""The Celery side. A message names no job: it only calls a worker to claim the oldest queued one.

So a message that comes twice does no harm, and one that is lost shows as a shortfall that the sweep
makes up. The job's record is the truth, and messages are acknowledged early.
"""

from celery import Celery

from fmclp_worker.jobs.connection import HEALTH_CHECK_SECONDS, TIMEOUT_SECONDS, broker_url

TASK = "fmclp.run_next_job"


def make_celery(redis_url: str) -> Celery:
    app = Celery("fmclp", set_as_current=False)
    url = broker_url(redis_url)
    app.conf.update(
        # These two outrank CELERY_BROKER_URL, which another program on the machine may have set.
        broker_read_url=url,
        broker_write_url=url,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={
            "ack_emulation": False,
            "socket_timeout": TIMEOUT_SECONDS,
            "socket_connect_timeout": TIMEOUT_SECONDS,
            "health_check_interval": HEALTH_CHECK_SECONDS,
        },
        accept_content=["json"],
        task_default_queue="fmclp:calls",
        task_ignore_result=True,
        task_publish_retry=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_max_memory_per_child=1_000_000,  # kB: after a large job, a fresh process gives the memory back
        worker_proc_alive_timeout=30,
    )
    return app
