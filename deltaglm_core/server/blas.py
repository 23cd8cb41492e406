"""Linear algebra on one thread: the matrices are small, and the other cores belong to other visitors."""

import os
from functools import cache

from threadpoolctl import threadpool_limits


@cache
def pin_blas() -> None:
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"  # for the libraries yet to be loaded
    threadpool_limits(1)  # for those already loaded
