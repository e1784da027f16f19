"""A file from which a killed run resumes. It is an ordinary .sbm file of the result so far, with `resume` added."""

import hashlib
import os
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from sbmviz.inference.inputs import ModelInputs, unpacked
from sbmviz.options import InputOptions, WorkOptions, settings_of
from sbmviz.parallel.signals import sigterm_interrupts
from sbmviz.storage.archive import Archive, read_archive, write_archive
from sbmviz.storage.targets import check_path, writing

# These say how long to go on, so a later call may raise them. The seed is compared apart, as it may be left out.
_FREE = {*settings_of(WorkOptions), "sweeps", "target_ess", "restarts", "seed"}
# A kill loses about a tenth of the run, within these seconds, and saving takes at most a twentieth of the time.
_LOST_SHARE, _SOONEST, _LATEST, _SAVING_SHARE = 0.1, 1.0, 60.0, 0.05


class Checkpoint:
    """With no path among the options, it does nothing. `saved` is what an earlier call of the same run left.

    Its network is the one of this call, which has the same edges but may differ in names, columns, title and notes.
    """

    def __init__(self, kind: str, inputs: ModelInputs, model: str, options: Mapping[str, Any]) -> None:
        given = options.get("checkpoint")
        if not isinstance(given, str | os.PathLike | None):
            raise ValueError(f"checkpoint must be the path of a file, not {given!r}.")
        self.path = None if given is None else check_path(given)
        self.saved: Archive | None = None
        self.seed = options.get("seed")
        self._began, self._failed = time.monotonic(), False
        self._next = self._began + _SOONEST
        if self.path is not None:
            self._run = _fingerprints(inputs, model, options)
            if self.path.exists() and self.path.stat().st_size:
                self._open(self.path, kind, inputs)

    @property
    def due(self) -> bool:
        return self.path is not None and time.monotonic() >= self._next

    def stoppable(self) -> AbstractContextManager[Any]:
        """Without a checkpoint, SIGTERM still ends a user's program."""
        return nullcontext() if self.path is None else sigterm_interrupts()

    def save(self, result: Archive, state: Mapping[str, Any], arrays: Mapping[str, np.ndarray] | None = None) -> None:
        """A full disk must not end the run that this is meant to protect."""
        if self.path is None:
            return
        began, meta = time.monotonic(), result.meta | {"resume": {**state, "run": self._run}}
        try:
            with writing(self.path, rescuing=False) as stream:
                write_archive(stream, result.kind, result.network, meta, {**result.arrays, **(arrays or {})})
        except (OSError, ValueError) as error:
            if not self._failed:
                message = f"The checkpoint {self.path} could not be saved, and the run goes on. {error}"
                warnings.warn(message, stacklevel=2)
            self._failed = True
        now = time.monotonic()
        usual = min(max(_LOST_SHARE * (now - self._began), _SOONEST), _LATEST)
        self._next = now + max(usual, (now - began) / _SAVING_SHARE)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """An error while the saved contents are read means that they are damaged."""
        try:
            yield
        except (LookupError, TypeError, ValueError, OverflowError, AttributeError) as error:
            raise self._refusal(f"it is damaged ({error})") from error

    def _refusal(self, cause: str) -> ValueError:
        return ValueError(f"Cannot go on from {self.path}: {cause}. Choose another checkpoint, or delete this one.")

    def _open(self, path: Path, kind: str, inputs: ModelInputs) -> None:
        try:
            saved = read_archive(path)
        except ValueError as error:
            raise self._refusal("it is not a whole .sbm file") from error
        if saved.kind != kind or "resume" not in saved.meta:
            raise self._refusal(f"it is not the checkpoint of a {kind}")
        with self.reading():
            earlier, seed = saved.meta["resume"]["run"], saved.meta["settings"]["seed"]
            differing = [name for name in self._run | earlier if self._run.get(name) != earlier.get(name)]
            # A number of groups for each type is saved under the names that the types had.
            by_type = unpacked(saved.meta["settings"]).get("n_groups")
        if isinstance(by_type, Mapping) and set(map(str, by_type)) != set(map(str, inputs.constraints.type_names)):
            differing.append("the names of the types")
        if self.seed not in (None, seed):
            differing.append("seed")
        if differing:
            raise self._refusal(f"its run differs from this one in {', '.join(differing)}")
        self.saved, self.seed = saved._replace(network=inputs.network), seed


def _fingerprints(inputs: ModelInputs, model: str, options: Mapping[str, Any]) -> dict[str, str]:
    """Of all that decides the course of a run. Defaults are left out, so that a new option spoils no checkpoint."""
    network, rules = inputs.network, inputs.rules
    columns = [each.values for each in inputs.columns.values()]
    facts = {"network": [network.edges, network.n_nodes, network.directed], "model": model}
    facts |= {"data used": [columns, rules.types, rules.pins]} if inputs.settings else {}
    others = {name: value for name, value in options.items() if name not in settings_of(InputOptions)}
    facts |= {name: value for name, value in (others | inputs.settings).items() if name not in _FREE}
    return {name: _digest(value) for name, value in facts.items() if value is not None}


def _digest(value: Any) -> str:
    if isinstance(value, Mapping):
        value = sorted(map(repr, value.items()))
    if isinstance(value, np.ndarray):
        content = value.astype("<f8" if value.dtype.kind == "f" else "<i8").tobytes()
    elif isinstance(value, list | tuple):
        content = " ".join(map(_digest, value)).encode()
    else:
        content = repr(value).encode()
    return hashlib.sha256(content).hexdigest()[:16]
