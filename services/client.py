"""Another name for `strongmatch.client`, which programs written for version 0.1 import."""

import sys

from strongmatch import client
from strongmatch.client import Batch, Client, Job, JobFailed, JobRequest, ServiceError

__all__ = ["Batch", "Client", "Job", "JobFailed", "JobRequest", "ServiceError"]

sys.modules[__name__] = client
