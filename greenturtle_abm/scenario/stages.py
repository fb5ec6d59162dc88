"""A stock's stages, and the ages that each covers."""

import itertools
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from ..settings import Settings, Span

OLDEST = 500  # the last age of a stage that has no end


class Stage(Settings):
    """A stage of life. With neither `ages` nor `years`, it takes every age after the stage before it."""

    ages: Span | None = None
    """Its first and last age."""
    years: Span | None = None
    """How long it lasts, after the stage before it. Each run draws evenly from a range."""
    mature: bool = False
    """It takes the mature turtles out of the stages that go by age alone."""
    patches: tuple[str, ...] | None = None
    """It takes the turtles in these patches out of all other stages."""
    kilograms: Annotated[float, Field(gt=0)] | None = None
    """A turtle's mean weight, for reporting a take in tonnes."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.years and (self.ages or self.precedence):
            raise ValueError("`years` cannot stand beside `ages`, `mature` or `patches`")
        if self.years and not 1 <= self.years[0] <= self.years[1] <= 100:
            raise ValueError(f"`years`: found {list(self.years)}; expected 1 to 100")
        return self

    @property
    def precedence(self) -> int:
        return 2 if self.patches else 1 if self.mature else 0


def age_spans(stages: Mapping[str, Stage]) -> dict[str, tuple[int, int]]:
    """Each stage's first and last age. A length that is still a range counts as its middle."""
    spans, next_age = {}, 0
    for name, stage in stages.items():
        if stage.precedence:
            spans[name] = stage.ages or (0, OLDEST)
            continue
        last = next_age + sum(stage.years) // 2 - 1 if stage.years else OLDEST
        first, last = stage.ages or (min(next_age, last), last)
        spans[name] = first, min(last, OLDEST)
        next_age = last + 1
    return spans


def check_stages(stages: Mapping[str, Stage], max_age: int | None, includes: Mapping[str, set[int]]) -> None:
    """Every turtle must have exactly one stage. `includes` has the patches of the stages that name any."""
    spans = age_spans(stages)
    for one, other in itertools.combinations(stages, 2):
        first, last = max(spans[one][0], spans[other][0]), min(spans[one][1], spans[other][1])
        apart = one in includes and other in includes and not includes[one] & includes[other]
        if first <= last and stages[one].precedence == stages[other].precedence and not apart:
            raise ValueError(f"`stages.{one}` and `stages.{other}` overlap at age {first}")
    in_sequence = [stage for stage in stages.values() if not stage.precedence]
    for before, after in itertools.pairwise(in_sequence):
        if before.years and before.years[0] != before.years[1] and after.ages:
            raise ValueError("`stages`: after a stage whose length varies, give `years` in place of `ages`")
    for age in range((max_age or OLDEST) + 1):
        if not any(first <= age <= last and not stages[name].mature for name, (first, last) in spans.items()):
            hint = "; leave the last stage's ages out to make it open-ended"
            raise ValueError(f"`stages`: no stage holds an immature turtle of age {age}{hint}")
