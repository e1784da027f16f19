"""Compiling the engine once for the whole process, without making anyone wait in a call."""

import threading

from sbm_engine.compiling import compile_kernels, is_compiled
from sbmviz.live.background.jobs import Job

_lock = threading.Lock()
_job: Job | None = None


def ready(timeout: float = 0.0) -> bool:
    """Whether the kernels can run. The first call sets the compiler going; a failure is raised once, then retried."""
    global _job
    if is_compiled():
        return True
    with _lock:
        job = _job = _job or Job(lambda _: compile_kernels())
    if job.wait(timeout) and job.error is not None:
        _job = None
        raise job.error
    return job.finished
