"""Trend, abundance, risk and fishery take from counts, after Martin et al. 2020 (NOAA-TM-NMFS-PIFSC-95).

`trend.py` and `viability.py` give the steps in order. `walk.py` is the state-space model beneath them.
"""

from .many import growth_rates as growth_rates
