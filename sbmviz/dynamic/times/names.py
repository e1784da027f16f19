"""The order of times that are names, such as "wave 2", "day -3", "Aug" or "spring"."""

import re
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.dynamic.times.dates import MONTHS, WEEKDAYS, calendar_position
from sbmviz.text.words import quoted

# A hyphen that follows a word is no minus sign, unless other names lack it, as in "T-1", "T0" and "T+1".
_NUMBER_PATTERNS = (r"((?:(?<![^\s(=])[+-])?\d+)", r"([+-]?\d+)")
# Winter is left out, as it may open its year or close it.
_SEASONS = {"spring": 0, "summer": 1, "autumn": 2, "fall": 2}


def sort_keys(texts: pd.Series, grouped: bool, name: str, notes: list[str]) -> list[Any]:
    """A key for each distinct text. They come in the order of the rows, and `grouped` says that none comes back."""
    words = [text.casefold().replace("\N{MINUS SIGN}", "-") for text in texts]
    if keys := _by_numbers(words) or _by_season(words):
        return keys
    rows_tell = grouped and not _is_alphabetical(texts.tolist()) and not _is_alphabetical(words)
    if keys := _by_calendar(words, MONTHS, rows_tell) or _by_calendar(words, WEEKDAYS, rows_tell):
        source = "the calendar"
    elif rows_tell or len(words) == 1:
        keys, source = list(range(len(words))), "the order of the rows"
    else:
        sorted_rows = ", as the rows may have been sorted by the alphabet" if grouped else ""
        raise ValueError(
            f"The order of the times in {name}, such as {quoted(texts.iloc[0])}, is unclear{sorted_rows}. Write them "
            "as numbers, as dates like 2024-03-31, or with a number in front, like '1 before' and '2 after'."
        )
    first, last = (quoted(texts.iloc[keys.index(end(keys))]) for end in (min, max))
    notes.append(f"The snapshots follow {source}, from {first} to {last}.")
    return keys


def _is_alphabetical(words: list[str]) -> bool:
    """Any two words run either up or down, so it takes three to show a sort from Z to A."""
    return words == sorted(words) or (len(words) > 2 and words == sorted(words, reverse=True))


def _by_numbers(words: list[str]) -> list[Any] | None:
    words = [re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", word) for word in words]
    for pattern in _NUMBER_PATTERNS:
        pieces = [re.split(pattern, word) for word in words]
        if len({tuple(text.strip(" _") for text in each[::2]) for each in pieces}) == 1 and len(pieces[0]) > 1:
            return _largest_unit_first([tuple(map(int, each[1::2])) for each in pieces], words[0])
    fronts = [re.fullmatch(r"(\d+)[ ._)-]+(\D+)", word) for word in words]
    numbered = {(int(front[1]), front[2]) for front in fronts if front}
    # Days and months in another language, such as "3 mai" and "3 juin", are not counted off from 0 or 1.
    if all(fronts) and len({word for _, word in numbered}) == len(numbered):
        numbers = sorted(number for number, _ in numbered)
        if numbers[0] <= 1 and all(later == number + 1 for number, later in pairwise(numbers)):
            return [int(front[1]) for front in fronts if front]
    return None


def _largest_unit_first(numbers: list[tuple[int, ...]], example: str) -> list[Any] | None:
    """Of several numbers in a name, it must be plain which counts most: a year, or the hours of "26:30"."""
    years = [all(1000 <= number <= 2999 for number in place) for place in zip(*numbers, strict=True)]
    if len(years) == 1 or years[0] or re.fullmatch(r"[\d:]+", example):
        return numbers
    return [each[::-1] for each in numbers] if years == [False, True] else None


def _by_season(words: list[str]) -> list[Any] | None:
    """Terms such as "fall 2023"."""
    keys = []
    for word in words:
        pieces = sorted(re.findall(r"[^\W_]+", word))
        if len(pieces) != 2 or not re.fullmatch(r"\d{4}", pieces[0]) or pieces[1] not in _SEASONS:
            return None
        keys.append((int(pieces[0]), _SEASONS[pieces[1]]))
    return keys


def _by_calendar(words: list[str], names: list[str], rows_tell: bool) -> list[Any] | None:
    """A year starts in January and a week on Monday, unless the rows or an unbroken run go round the end."""
    found = [calendar_position(word.removesuffix("."), names) for word in words]
    if None in found:
        return None
    positions, length = np.array(found), len(names)
    present = set(positions.tolist())
    starts = [at for at in present if (at - 1) % length not in present]
    if rows_tell and len(present) > 2 and (np.diff((positions - positions[0]) % length) >= 0).all():
        start = positions[0]
    else:
        start = starts[0] if len(starts) == 1 and len(present) < length - 1 else 0
    return ((positions - start) % length).tolist()
