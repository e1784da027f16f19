"""A stack of matrices on the same nodes, such as one for each subject or day. Its slices become layers."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.matrix import read_matrix
from sbmviz.formats.tables.table import Table
from sbmviz.text.words import quoted

# The end of a `part` that picks a slice, an axis or both: 2, conn[2], conn[:,:,2] or conn[*,:,:].
SLICE = re.compile(r"(?:^|\[)(?P<last>:, ?:, ?)?(?P<number>\d{1,9}|\*)(?P<first>, ?:, ?:)?\]?$")


def stack_draft(array: np.ndarray, reading: Reading, first: int = 0, name: str = "") -> Draft:
    """`first` is the number of the first slice in the program that made the array, and `name` its variable."""
    asked = SLICE.search(part := str("*" if reading.part is None else reading.part))
    number = asked["number"] if asked else "*"
    fits = [asked["first"], asked["last"]] if asked and (asked["first"] or asked["last"]) else _stack_axes(array)
    if all(fits) or not any(fits):
        ways = [("first", array.shape[0], f"{name}[{number},:,:]"), ("last", array.shape[2], f"{name}[:,:,{number}]")]
        choices = [Interpretation(f"{size:,} matrices along the {end} axis", {"part": way}) for end, size, way in ways]
        raise UnclearFileError(f"The array has the shape {array.shape}. Along which axis are its matrices?", choices)
    slices = dict(enumerate(array if fits[0] else np.moveaxis(array, 2, 0), first))
    if not slices or not (asked or name) or (number != "*" and int(number) not in slices):
        raise ValueError(f"There is no slice {quoted(part)} among {len(slices):,}. Set part to a number from {first}.")
    tables = [Table(pd.DataFrame(matrix), None, unit="Row", typed=True) for matrix in slices.values()]
    if number != "*":
        return read_matrix(tables[int(number) - first], reading)
    reading.found_format = "matrix"
    if reading.directed is None and any(read_matrix(t, replace(reading, notes=[], doubts=[])).directed for t in tables):
        reading = replace(reading, directed=True)
        reading.note("Not every matrix is symmetric, so in all of them edges run from row to column.")
    drafts = [read_matrix(table, reading) for table in tables]
    reading.note(f"Read {len(drafts):,} matrices as layers, in the edge column 'layer'. Set part to one's number.")
    weights = pd.concat([draft.values["weight"] for draft in drafts], ignore_index=True)
    layers = pd.Series(np.repeat(list(slices), [len(draft.edges) for draft in drafts]))
    edges = np.concatenate([draft.edges for draft in drafts])
    return replace(drafts[0], edges=edges, values={"weight": weights, "layer": layers})


def _stack_axes(array: np.ndarray) -> list[bool]:
    """Whether the first axis, and the last, cuts the array into square matrices; in a cube, into symmetric ones."""
    if len(set(array.shape)) == 1 and array.dtype.kind in "biuf":
        return [np.allclose(array, array.swapaxes(1, axis), atol=0, equal_nan=True) for axis in (2, 0)]
    return [array.shape[1] == array.shape[2], array.shape[0] == array.shape[1]]
