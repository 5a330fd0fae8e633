"""Jobs: their records in Redis, their leases and the Celery task."""
