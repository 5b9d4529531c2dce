"""The square root of a covariance matrix, chosen so that it is the same on every machine."""

import numpy as np

from stochrates._core.checks import Array

_ROUNDING = 1e-10  # an eigenvalue below this share of the largest counts as zero


def principal_root(covariance: Array) -> Array:
    """A matrix A with A A' = `covariance`, whose columns are its principal components, largest first.

    LAPACK builds differ in the signs of eigenvectors and in the basis they choose for equal eigenvalues,
    and either would change every path. So the root is turned to the axes of a slightly tilted matrix,
    which has no ties, and signed by a rule. Turning a root leaves A A' as it was.
    """
    values, vectors = np.linalg.eigh(covariance)
    rank = max(int(np.count_nonzero(values > _ROUNDING * values[-1])), 1)
    values, vectors = np.maximum(values[-rank:], 0), vectors[:, -rank:]
    tilt = 1e-4 * values[-1] / np.sqrt(np.arange(1, len(covariance) + 1))
    axes = np.linalg.eigh(np.diag(values) + (vectors.T * tilt) @ vectors).eigenvectors
    root = (vectors * np.sqrt(values)) @ axes[:, ::-1]
    large = abs(root) > abs(root).max(axis=0) / np.e
    first_large = large.argmax(axis=0)  # in each column; that entry is made positive
    return root * np.sign(root[first_large, np.arange(rank)])
