"""Mesa's DataCollector, filled from the census."""

from collections.abc import Mapping
from typing import Any

import mesa


class CensusCollector(mesa.DataCollector):
    """Has a column for each entry of `model.census`, and then for each of the user's reporters.

    The census is stored directly, as thirty reporters would cost a tenth of the year.
    """

    def __init__(
        self, model: Any, model_reporters: Mapping[str, Any] | None, agent_reporters: Mapping[str, Any] | None
    ) -> None:
        super().__init__({"year": "year", **(model_reporters or {})}, dict(agent_reporters or {}))
        self._from_census = [name for name in model.census if name not in self.model_reporters]
        self.model_vars: dict[str, list[Any]] = {name: [] for name in (*model.census, *self.model_reporters)}

    def collect(self, model: Any) -> None:
        for name in self._from_census:
            self.model_vars[name].append(model.census[name])
        super().collect(model)
