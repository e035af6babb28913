"""Principal components."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from ._matrices import changes


@dataclass(frozen=True, repr=False, eq=False)
class PrincipalComponents:
    """Uncorrelated combinations of the columns of a table, the most variable first.

    The table is ``mean + (scores @ loadings.T) * scale``. Components are numbered from
    1, and each has the sign that makes its loadings add up to more than 0.

    Attributes
    ----------
    loadings : DataFrame
        The eigenvectors, in columns of length 1.
    variances : Series
        The eigenvalues, with the divisor n - 1.
    scores : DataFrame
        The value of each component in each row.
    mean, scale : Series
        What was subtracted from each column, and what it was then divided by.
    """

    loadings: pd.DataFrame
    variances: pd.Series
    scores: pd.DataFrame
    mean: pd.Series
    scale: pd.Series

    def __repr__(self) -> str:
        shares = ", ".join(f"{share:.1%}" for share in self.explained.iloc[:3])
        return (
            f"<{len(self.variances)} principal components; the first explain {shares}>"
        )

    @property
    def explained(self) -> pd.Series:
        """Each component's share of the total variance."""
        return self.variances / self.variances.sum()

    def approximation(self, n_components: int) -> pd.DataFrame:
        """The table rebuilt from its first few components alone."""
        k = check.count(n_components, "n_components")
        if k > len(self.variances):
            raise ValueError(
                f"there are only {len(self.variances)} components, not {k}"
            )
        rebuilt = self.scores.iloc[:, :k] @ self.loadings.iloc[:, :k].T
        return rebuilt * self.scale + self.mean


def principal_components(
    x: ArrayLike, *, standardise: bool = False
) -> PrincipalComponents:
    """The eigenvectors and eigenvalues of the sample covariance matrix.

    Parameters
    ----------
    x : array_like or DataFrame
        One row for each observation. Collinear columns, or fewer rows than columns,
        give components with no variance.
    standardise : bool
        Whether to use the correlation matrix, as one should if the units differ.

    Examples
    --------
    >>> principal_components([[2, 0], [-2, 0], [0, 1], [0, -1]])
    <2 principal components; the first explain 80.0%, 20.0%>
    """
    data, labels = changes(x, full_rank=False)
    mean = data.mean(axis=0)
    scale = data.std(axis=0, ddof=1) if standardise else np.ones(mean.size)
    left, sizes, right = np.linalg.svd((data - mean) / scale, full_matrices=False)
    signs = np.where(right.sum(axis=1) < 0, -1, 1)
    numbers = pd.RangeIndex(1, sizes.size + 1, name="component")
    rows = x.index if isinstance(x, pd.DataFrame | pd.Series) else None
    return PrincipalComponents(
        pd.DataFrame(right.T * signs, labels, numbers),
        pd.Series(sizes**2 / (len(data) - 1), numbers),
        pd.DataFrame(left * sizes * signs, rows, numbers),
        pd.Series(mean, labels),
        pd.Series(scale, labels),
    )
