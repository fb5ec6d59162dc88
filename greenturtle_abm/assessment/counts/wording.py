"""The names that `experiments.plan` imports from here."""

from ..wording import listed as listed
from ..wording import number as number
from ..wording import with_limits as with_limits
