"""Playing a lesson on a thread, one frame each time the page asks. A page that stops asking costs nothing."""

import time
from collections import deque
from dataclasses import replace
from functools import partial
from typing import Any

from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson
from sbmviz.live.background import compiler, cores
from sbmviz.live.background.jobs import Job


class Player:
    def __init__(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self.frame: Frame | None = None
        self._job: Job | None = None
        self._shown_at: float | None = None
        self.reset()

    @property
    def behind(self) -> bool:
        """Whether the frame on show is from before the lesson last began."""
        return self._shown_at is None

    def reset(self) -> None:
        self._begin(self.lesson.inputs())

    def reseed(self) -> None:
        self.restart(seed=self.inputs.seed + 1)

    def restart(self, **changes: Any) -> None:
        """Begin again with the same seed, controls and edits, apart from the changes."""
        self._begin(replace(self.inputs, requests=deque(), **changes))

    def set(self, name: str, value: Any) -> None:
        if value == self.inputs.values[name]:
            return
        control = next(control for control in self.lesson.controls if control.name == name)
        if isinstance(control, Dial) and not control.restarts:
            self.inputs.values[name], self.running = value, True
            self.redraw()
        else:
            self.restart(values=self.inputs.values | {name: value})

    def redraw(self) -> None:
        self._touched = True
        self._launch()

    def request(self, what: Any) -> None:
        self.inputs.requests.append(what)
        self._launch()

    def poll(self) -> None:
        """Take up a finished frame, and set the next one going if it is due. An error is raised once."""
        self._launch()
        job = self._job
        if job is None or not job.finished:
            return
        self._job, self._ended = None, job.value is None
        if job.error is not None:
            raise job.error
        if job.value is not None:
            self.frame, self._shown_at = job.value, time.monotonic()
            self._launch()

    def leave(self) -> None:
        """Setting up can take seconds, and is given up. Any later frame is soon done, and waits to be shown."""
        if self.behind:
            self.stop()

    def stop(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job, self._ended = None, True

    def _begin(self, inputs: Inputs) -> None:
        self.stop()
        self.inputs = inputs
        self._frames = self.lesson.play(self.inputs)
        self._shown_at = None
        self.running, self._touched, self._ended = True, False, False
        self._launch()

    def _launch(self) -> None:
        if self._job is not None or self._ended:
            return
        if self.frame is not None and self._shown_at is not None and not (self._touched or self.inputs.requests):
            resting = time.monotonic() < self._shown_at + self.frame.hold
            if self.frame.waits or resting or not self.running:
                return
        self._touched = False
        self._job = Job(partial(_next_frame, self._frames, self.lesson))


def _next_frame(frames: Frames, lesson: Lesson, job: Job) -> Frame | None:
    """None once the lesson is over."""
    while lesson.needs_engine and not compiler.ready(0.1, extended=lesson.needs_extensions):
        job.progress()
    while True:
        with cores.turn():
            job.progress()
            try:
                frame = next(frames)
            except StopIteration:
                return None
        if frame is not None:
            return frame
