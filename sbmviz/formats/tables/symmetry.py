"""Whether a square matrix, given by its entries, equals its transpose."""

import numpy as np

# Sums that were taken in another order differ by about this share, in double and in single precision.
_DOUBLE, _SINGLE = 1e-9, 1e-6
# A difference in the last printed decimal is rounding only if it is this small beside the largest entry.
_COARSEST = 0.02


def count_unequal(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, size: int) -> tuple[int, bool]:
    """How many cells differ from their mirror image, and whether there are some and rounding explains them all."""
    from scipy.sparse import coo_array

    values = values.astype(float, copy=False)
    matrix = coo_array((values, (rows, columns)), shape=(size, size)).tocsr()
    gaps = abs(matrix - matrix.T)
    if not gaps.nnz:
        return 0, False
    matrix = abs(matrix)
    unequal = (gaps > _DOUBLE * matrix).nnz
    if not unequal or (values == np.floor(values)).all():
        return unequal, False
    if not (gaps > _SINGLE * matrix).nnz:
        return unequal, True
    # In a full matrix, such as one of correlations, entries near 0 carry the error of the large ones.
    full = np.count_nonzero(values) > size * size / 2
    return unequal, bool(full and np.nanmax(gaps.data) <= _rounding(values[(rows != columns) & np.isfinite(values)]))


def each_pair_once(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The entries of a symmetric matrix from the diagonal up, and the zeros below it whose mirror image is empty."""
    kept = rows <= columns
    if len(zeros := np.flatnonzero(~kept & (values == 0))):
        above = rows[kept].astype(np.int64) * size + columns[kept]
        kept[zeros] = ~np.isin(columns[zeros].astype(np.int64) * size + rows[zeros], above)
    return kept


def _rounding(values: np.ndarray) -> float:
    """The largest difference that single precision, or the number of decimals shown, could cause."""
    largest = float(np.abs(values).max(initial=0))
    shown = (10.0**-places for places in range(1, 7) if (values.round(places) == values).all())
    step = next(shown, 0.0)
    return _SINGLE * largest + (step if step <= _COARSEST * largest else 0.0)
