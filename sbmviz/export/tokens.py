"""GraphML's schema wants ids and the titles of columns to be XML name tokens: no spaces, and little punctuation."""

from collections.abc import Iterable
from functools import cache
from xml.parsers import expat

from sbmviz.network import distinct_titles


@cache
def _is_allowed(letter: str) -> bool:
    try:
        return expat.ParserCreate().Parse(f"<a{letter}b/>", True) == 1
    except (expat.ExpatError, UnicodeError):
        return False


def are_tokens(texts: list[str]) -> bool:
    return all(texts) and all(map(_is_allowed, set("".join(texts))))


def as_tokens(titles: Iterable[str], reserved: Iterable[str] = ()) -> list[str]:
    """Distinct tokens, none of which is a reserved word in any case. A title that needs no change keeps its form."""
    titles, reserved = list(titles), set(reserved)
    wanted = ["".join(letter if _is_allowed(letter) else "_" for letter in title) or "_" for title in titles]
    wanted = [f"{token}_2" if token.lower() in reserved else token for token in wanted]
    order = sorted(range(len(titles)), key=lambda index: wanted[index] != titles[index])
    found = dict(zip(order, distinct_titles(wanted[index] for index in order), strict=True))
    return [found[index] for index in range(len(titles))]
