"""What every estimator returns."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% limits, which are NaN where the data give none."""

    estimate: float
    lower: float = math.nan
    upper: float = math.nan


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """Named estimates, the tidy tables behind them, and what the user should know before trusting them."""

    estimates: Mapping[str, Estimate]
    warnings: tuple[str, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    log_likelihood: float | None = None

    def summary(self) -> pd.DataFrame:
        rows = [{"quantity": name, **asdict(value)} for name, value in self.estimates.items()]
        return pd.DataFrame(rows, columns=["quantity", "estimate", "lower", "upper"])

    def as_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        estimates = {name: asdict(value) for name, value in self.estimates.items()}
        likelihood = {} if self.log_likelihood is None else {"log_likelihood": self.log_likelihood}
        return {"estimates": estimates, "warnings": list(self.warnings), **likelihood}
