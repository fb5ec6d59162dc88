"""Estimators from tags: capture-recapture models, and the indicators of a nesting beach.

`likelihood`, `formulas`, `fitting` and `intervals` serve every model. `cjs`, `jolly_seber` and `robust` are
the models, and `analysis` and `indicators` are where a file comes in.
"""

from .analysis import estimate_recapture as estimate_recapture
from .analysis import survival_estimate as survival_estimate
from .indicators import estimate_indicators as estimate_indicators
from .simulation import simulate_histories as simulate_histories
