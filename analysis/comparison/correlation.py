import numpy as np
import pandas as pd


def correlations(x: np.ndarray, y: np.ndarray) -> dict[str, float]:
    """Pearson's and Spearman's, over the places where both are known."""
    both = ~(np.isnan(x) | np.isnan(y))
    x, y = x[both], y[both]
    if len(x) < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return {"pearson": np.nan, "spearman": np.nan}
    ranks = pd.DataFrame({"x": x, "y": y}).rank()
    return {"pearson": float(np.corrcoef(x, y)[0, 1]), "spearman": float(ranks["x"].corr(ranks["y"]))}
