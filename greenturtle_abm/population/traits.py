"""The draws that make one turtle differ from another."""

from typing import Any

import numpy as np

from ..demography.conditions import Conditions
from ..scenario.stock import Stock


def lifelong_traits(
    stock: Stock, conditions: Conditions, count: int, rng: np.random.Generator
) -> dict[str, Any]:
    traits = {
        "carapace_length": rng.normal(stock.season.carapace_length, stock.season.carapace_length_sd, count)
    }
    return traits | clutch_traits(stock, conditions, count, rng) if stock.reproduction.lifelong else traits


def clutch_traits(
    stock: Stock, conditions: Conditions, count: int, rng: np.random.Generator
) -> dict[str, Any]:
    reproduction = stock.reproduction

    def draw(mean: float, variation: str) -> np.ndarray:
        if variation == "poisson":
            return rng.poisson(mean, count)
        if variation == "binomial" and reproduction.most_clutches:
            return rng.binomial(reproduction.most_clutches, min(1, mean / reproduction.most_clutches), count)
        return round_at_random(np.full(count, mean), rng)

    usual = conditions.usual
    return {
        "clutch_frequency": draw(
            usual["reproduction.clutch_frequency"], reproduction.clutch_frequency_variation
        ),
        "clutch_size": draw(usual["reproduction.clutch_size"], reproduction.clutch_size_variation),
    }


def round_at_random(amounts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Whole numbers with the same means. Amounts that are all whole use no random number."""
    whole = amounts.astype(np.int64)
    if (whole == amounts).all():
        return whole
    return whole + (rng.random(amounts.shape) < amounts - whole)


def choose(shares: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """For each uniform random number, a position in `shares`, each as likely as its share."""
    return shares[:-1].cumsum().searchsorted(chance, side="right")
