"""The units in which a receiver shows a level, and the offsets between them in 50 ohms."""

from math import log10

DBM_IN_DBUV = 90 + 10 * log10(50)

# What to add to a level in each unit to get dBuV.
TO_DBUV = {"dBuV": 0.0, "dBmV": 60.0, "dBV": 120.0}
TO_DBUV |= {"dBm": DBM_IN_DBUV, "dBW": DBM_IN_DBUV + 30, "dBpW": DBM_IN_DBUV - 90}
