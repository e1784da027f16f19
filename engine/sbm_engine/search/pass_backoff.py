"""An expensive pass is skipped for a few cycles after it gains little. Which passes help depends on the network."""

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.search.editor import Editor

# A pass must gain this many nats per edge. The first few thousand edges are exempt, as they take almost no time.
_WORTHWHILE, _FREE_EDGES = 0.002, 5_000


class PassBackoff:
    def __init__(self, editor: Editor, *, may_skip: bool) -> None:
        self._editor, self._skips_left, self._delays = editor, dict[str, int](), dict[str, int]()
        self._worthwhile = _WORTHWHILE * (len(editor.partition.graph.edges) - _FREE_EDGES) if may_skip else 0.0

    def run(self, name: str, steps: Pass) -> Pass:
        """Run the pass, unless it is being skipped. Each poor run in a row makes it skip one more cycle."""
        if self._skips_left.get(name):
            self._skips_left[name] -= 1
            return
        before = self._editor.entropy
        yield from steps
        poor = self._worthwhile > max(0.0, before - self._editor.entropy)
        self._delays[name] = self._skips_left[name] = self._delays.get(name, 0) + 1 if poor else 0

    def is_backed_off(self, name: str) -> bool:
        return bool(self._delays.get(name))
