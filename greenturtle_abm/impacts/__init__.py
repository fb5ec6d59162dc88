"""What befalls the turtles: harvests, fisheries and changes to their vital rates."""

from .impact import Impact
from .kinds import Bycatch, Change, EggHarvest, QuotaHarvest, RateHarvest, ThresholdHarvest

IMPACTS: dict[str, type[Impact]] = {
    "rate": RateHarvest,
    "quota": QuotaHarvest,
    "threshold": ThresholdHarvest,
    "bycatch": Bycatch,
    "eggs": EggHarvest,
    "change": Change,
}
