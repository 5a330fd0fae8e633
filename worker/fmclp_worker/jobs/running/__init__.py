"""The worker: Celery, its slots, and one attempt at a job."""
