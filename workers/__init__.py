"""The two processes of a worker: the Celery solver, and the courier that sweeps the store and sends webhooks."""
