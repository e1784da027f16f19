"""The dtype of text. Before pandas 3, `astype("str")` gives objects, and turns a missing value into "None"."""

from typing import Any

import numpy as np
import pandas as pd

try:
    TEXT: Any = pd.StringDtype("pyarrow", na_value=np.nan)
except TypeError:
    TEXT = pd.StringDtype("pyarrow_numpy")  # its name in pandas 2.2
