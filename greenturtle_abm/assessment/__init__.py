"""Estimators: tables in, estimates out. They know nothing of the simulation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .estimate import Assessment, Estimate

if TYPE_CHECKING:
    from .counts.many import growth_rates
    from .counts.trend import estimate_trend
    from .counts.viability import project_viability
    from .tags import estimate_indicators, estimate_recapture, simulate_histories

__all__ = [
    "Assessment",
    "Estimate",
    "estimate_indicators",
    "estimate_recapture",
    "estimate_trend",
    "growth_rates",
    "project_viability",
    "simulate_histories",
]

# Each estimator is imported on first use, so that a command waits for no libraries but its own.
_MODULES = {
    "estimate_indicators": "tags",
    "estimate_recapture": "tags",
    "simulate_histories": "tags",
    "estimate_trend": "counts.trend",
    "growth_rates": "counts.many",
    "project_viability": "counts.viability",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
