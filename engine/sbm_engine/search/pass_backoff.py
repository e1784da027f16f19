"""Resting the dear passes of a cycle while they gain little. Which ones pay differs from one network to the next."""

from sbm_engine.search.editor import Editor, Pass

# Nats an edge, on all but the first few thousand, which cost next to nothing.
_WORTHWHILE, _FREE_EDGES = 0.002, 5_000


class Rota:
    def __init__(self, editor: Editor, *, thrifty: bool) -> None:
        self._editor, self._waiting, self._rests = editor, dict[str, int](), dict[str, int]()
        self._worthwhile = _WORTHWHILE * (len(editor.partition.graph.edges) - _FREE_EDGES) if thrifty else 0.0

    def take(self, name: str, steps: Pass) -> Pass:
        """Take the pass unless it is resting. Each poor turn in a row earns it a longer rest."""
        if self._waiting.get(name):
            self._waiting[name] -= 1
            return
        before = self._editor.entropy
        yield from steps
        poor = self._worthwhile > max(0.0, before - self._editor.entropy)
        self._rests[name] = self._waiting[name] = self._rests.get(name, 0) + 1 if poor else 0

    def resting(self, name: str) -> bool:
        return bool(self._rests.get(name))
