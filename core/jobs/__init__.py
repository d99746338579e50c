"""Work done outside the calling process: a queue of stoppable jobs, and executors for many small tasks."""

from .executor import Executor, offered_schedulers, open_executor
from .messages import WorkerError
from .queue import Job, JobQueue

__all__ = ["Executor", "Job", "JobQueue", "WorkerError", "offered_schedulers", "open_executor"]
