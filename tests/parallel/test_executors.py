import multiprocessing
import operator
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from sbmviz.parallel.executors import Workers, abandoned


def run_all(function, network, tasks, progress=lambda: None, **options):
    results = {}
    with Workers(network, **options) as workers:
        for index, result in workers.completed(function, tasks):
            results[index] = result
            progress()
    return [results[index] for index in range(len(results))]


def test_results_keep_the_order_of_the_tasks():
    assert run_all(operator.mul, 3, range(20), threads=4) == [*range(0, 60, 3)]
    assert run_all(operator.mul, 3, []) == []


def test_a_pool_of_processes_works_and_stays_open():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert run_all(operator.mul, 3, [1, 2], executor=pool) == [3, 6]
        assert pool.submit(abs, -1).result() == 1


def test_an_interrupt_drops_the_queue_and_tells_running_tasks():
    started, running, released = [], threading.Event(), threading.Event()

    def work(_, task):
        started.append(task)
        if task:
            running.set()
            deadline = time.monotonic() + 60
            while not abandoned() and time.monotonic() < deadline:
                time.sleep(0.001)
            if abandoned():
                released.set()

    def interrupt(*_):
        running.wait(60)
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        run_all(work, None, range(50), executor=pool, progress=interrupt)
    assert released.is_set()
    assert started == [0, 1]


def test_a_failing_task_raises():
    with pytest.raises(ZeroDivisionError):
        run_all(operator.truediv, 1, [1, 0])


@pytest.mark.parametrize("options", [{"threads": 0}, {"threads": 1.5}, {"executor": "cluster"}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        run_all(operator.mul, 1, [1], **options)
