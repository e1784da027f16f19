"""The error and the warning for a source that could be read in several ways."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

MOST_CHOICES = 5
# Writes options as a person would type them.
Spelling = Callable[[Mapping[str, Any]], str]


class Interpretation(NamedTuple):
    """One way to read a file. `options` are those of `read_network` that ask for it; None if it gives no network."""

    label: str
    options: Mapping[str, Any] | None
    # A few of the edges that it gives, or what to do instead.
    example: str = ""


NEIGHBOURS = Interpretation("A node and its neighbours in each row", {"format": "adjlist"})
MEETINGS = Interpretation("The members of a meeting in each row", {"format": "hyperedges"})


def as_arguments(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


class UnclearFileError(ValueError):
    """A file that could be read in several ways, with the options that choose each."""

    def __init__(self, question: str, choices: Iterable[Interpretation]) -> None:
        self.question, self.choices = question, tuple(choices)[:MOST_CHOICES]
        super().__init__(self.question, self.choices)

    def __str__(self) -> str:
        return self.worded(as_arguments, "read_network")

    def worded(self, spell: Spelling, reader: str) -> str:
        lines = [f"{self.question} Give {reader} one of these:"]
        for choice in self.choices:
            how = "" if choice.options is None else f"{spell(choice.options)}   "
            lines.append(f"  {how}{choice.label}{f' ({choice.example})' if choice.example else ''}.")
        return "\n".join(lines)


class ReadingWarning(UserWarning):
    """A guess that could be wrong, and the other reading if an option gives it. That has an imperative label."""

    def __init__(self, text: str, remedy: Interpretation | None = None) -> None:
        self.text, self.remedy = text, remedy
        super().__init__(text, remedy)

    def __str__(self) -> str:
        return self.worded(as_arguments, "read_network")

    def worded(self, spell: Spelling, reader: str) -> str:
        if self.remedy is None or self.remedy.options is None:
            return self.text
        label = self.remedy.label
        return f"{self.text} To {label[0].lower()}{label[1:]}, give {reader} {spell(self.remedy.options)}."


def ask_for_part(noun: str, listing: str, names: list[str]) -> UnclearFileError:
    choices = [Interpretation(f"The network in {name!r}", {"part": name}) for name in names[:MOST_CHOICES]]
    return UnclearFileError(f"Several {noun} could be the network: {listing}. Which part is it?", choices)
