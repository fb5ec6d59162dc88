"""A simulated year of the Hawaiian stock, against the baseline's."""

from typing import Any

from greenturtle_abm import Scenario, Turtle, TurtleModel

from .measuring import Result, best_of


class Senescent(Turtle):
    def survival_probability(self) -> Any:
        return super().survival_probability() * (0.9 if self.age > 60 else 1)


def seconds_a_year(scenario: Any, years: int, turtle: type[Turtle] = Turtle) -> float:
    model = TurtleModel(scenario, turtle=turtle, rng=1)
    model.step()

    def live() -> None:
        for _ in range(years):
            model.step()

    return best_of(5, live) / years


def measure(baseline: float) -> list[Result]:
    year = seconds_a_year("hawaii", 200)
    overridden = seconds_a_year("hawaii", 5, Senescent)
    larger = seconds_a_year(Scenario.load("hawaii").with_values({"scale": 10}), 50)
    return [
        Result("A simulated year", baseline / year, "times faster than the baseline", at_least=1200),
        Result("With one rule overridden turtle by turtle", baseline / overridden, "times faster", at_least=5),
        Result("Ten times the turtles", larger / year, "times the time", at_most=11),
    ]
