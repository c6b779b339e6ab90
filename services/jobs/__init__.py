"""Jobs and batches in Redis: their records, their atomic steps (in lua/), their queues and the webhooks they owe."""
