"""The settings of each kind of observer."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from ..settings import Share
from .aims import Activity, Names, Target
from .distributions import Positive, Probability, Spread, check_centre
from .life_history import MonthAndDay
from .maps import check_names
from .stock import Stock

Every = Annotated[int, Field(ge=1, le=5000)]


class SurveySettings(Activity):
    """What every observer has."""

    every_years: Every = 1
    """It surveys every n-th year, from its first."""
    skipped_years: tuple[int, ...] = ()
    """Years without a survey."""
    stream: str | None = None
    """Observers with one stream share their luck, so that designs differ only by design. By default its name."""
    assumed_breeding_rate: Annotated[float, Field(gt=0, le=1)] | None = None
    """The share of adult females that it takes to nest in a year; by default the stock's mean."""

    def is_on(self, year: int) -> bool:
        due = (year - self.first_year) % self.every_years == 0
        return due and year not in self.skipped_years and super().is_on(year)


class SampleSettings(SurveySettings):
    """Sees a share of all nesters, chosen at random or with a bias (Piacenza 2016, chapter 4)."""

    kind: Literal["sample"]
    sampling: Literal["random", "age", "clutch-frequency"] = "random"
    """Who is seen: any nester, the oldest, or those with the most clutches."""
    detection: Share = 0.5
    """The share seen, as the observer believes it to be."""
    detection_logit: tuple[float, Spread] | None = None
    """The mean and SD of the logit of the share truly seen each year. Without it, that is `detection`."""


class BeachWorkSettings(SurveySettings):
    """What crews on beaches have."""

    beaches: Names | None = None
    """The beaches walked; by default all."""
    first_night: MonthAndDay | None = None
    """When the season's work starts, as "MM-DD"; by default it is centred on the peak of nesting."""
    nights: Annotated[int, Field(ge=1, le=365)] = 365
    """The length of the season's work."""
    every_nights: Every = 1
    """The crew goes out every n-th night of it."""
    missed_nights: Share = 0
    """The chance that a planned night is lost, as to weather."""
    detection: Probability = 0.9
    """The chance of recording a nesting on a beach and night that is walked."""
    detection_drift: Annotated[float, Field(ge=-0.5, le=0.5)] = 0
    """The relative change in that chance each year, unknown to the crew: −0.01 loses 1% a year."""

    def check(self, stock: Stock, key: str) -> None:
        check_names(f"{key}.beaches", self.beaches or (), stock.map.beaches, "beach")
        check_centre(f"{key}.detection", self.detection)


class NestCountSettings(BeachWorkSettings):
    """Counts nests on index beaches."""

    kind: Literal["nest-count"]
    false_nests: Annotated[float, Field(ge=0, le=10)] = 0
    """False crawls taken for nests, for each true nest."""
    by: Literal["year", "month", "day"] = "year"
    """What a row of its table covers, on each beach."""


class PatrolSettings(BeachWorkSettings):
    """Meets, tags and measures nesting females on index beaches."""

    kind: Literal["beach-patrol"]
    capacity: Annotated[int, Field(ge=1)] | None = None
    """The most turtles that the crew can handle on one beach in a night."""
    tag_loss: Share = 0
    """The yearly chance that a turtle loses her tag."""
    length_error: Spread = 0.5
    """The SD of a measurement, in cm (assumed)."""


class AerialSettings(Target, SurveySettings):
    """Estimates the turtles in each of some patches; by default in each neritic region."""

    kind: Literal["aerial"]
    error_cv: Spread = 0.34
    """The coefficient of variation of its lognormal error (Warden et al. 2017, for the northern shelf)."""
    error_cv_by_patch: Mapping[str, Spread] = {}
    """The same for the patches where it differs."""
    bias: Positive = 1
    """What its estimates are multiplied by, unknown to the crew."""
    bias_drift: Annotated[float, Field(ge=-0.1, le=0.1)] = 0
    """The relative change in that bias each year."""

    def surveyed(self, stock: Stock) -> list[str]:
        regions = [name for name, patch in stock.map.patches.items() if patch.kind == "neritic"]
        return list(dict.fromkeys(self.patches or regions or stock.map.patches))

    def check(self, stock: Stock, key: str) -> None:
        self.check_target(stock, key)
        check_names(f"{key}.error_cv_by_patch", self.error_cv_by_patch, self.surveyed(stock), "surveyed patch")


class InWaterSettings(Target, SurveySettings):
    """Catches and tags turtles at sea (Hof et al. 2017). It can tag only individuals."""

    kind: Literal["in-water"]
    detection: Share = 0.02
    """The chance that a turtle is caught in a year with one unit of effort."""
    effort: Annotated[tuple[Spread, ...], Field(min_length=1)] = (1,)
    """The effort in each year from its first. The list repeats."""
    tag_loss: Share = 0
    """The yearly chance that a turtle loses its tag."""

    def check(self, stock: Stock, key: str) -> None:
        self.check_target(stock, key)


ObserverSettings = Annotated[
    SampleSettings | NestCountSettings | PatrolSettings | AerialSettings | InWaterSettings,
    Field(discriminator="kind"),
]
