"""Compiling the engine once for the whole process, without making anyone wait in a call."""

import threading

from sbm_engine.compiling import compile_kernels, is_compiled
from sbmviz.live.background.jobs import Job

_lock = threading.Lock()
_jobs: dict[bool, Job] = {}


def ready(timeout: float = 0.0, *, extended: bool = False) -> bool:
    """Whether the kernels can run. The first call starts the compiler; a failure is raised once, then retried."""
    if is_compiled(extended):
        return True
    with _lock:
        job = _jobs[extended] = _jobs.get(extended) or Job(lambda _: compile_kernels(extended))
    if job.wait(timeout) and job.error is not None:
        _jobs.pop(extended, None)
        raise job.error
    return job.finished
