"""Celery workers: they solve jobs, deliver webhooks and recover lost work."""
