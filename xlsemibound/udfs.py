"""The worksheet functions. They are plain Python functions too: cells in, cells out, and none raises.

Saved workbooks name this module. Each function is declared in a module of `xlsemibound.functions`, and
imports what it needs when called, so that a host can list them without loading the solver.
"""

from xlsemibound.functions.bounds import (
    BESTCASE_CURVE,
    BESTCASE_DIST,
    SEMIBOUND_ALPHA,
    SEMIBOUND_CHECK,
    SEMIBOUND_EXPLAIN,
    SEMIBOUND_LOWER,
    SEMIBOUND_RANGE,
    SEMIBOUND_UPPER,
    WORSTCASE_CURVE,
    WORSTCASE_DIST,
)
from xlsemibound.functions.listings import SEMIBOUND_FACTS, SEMIBOUND_LISTING, SEMIBOUND_SUGGEST
from xlsemibound.functions.pricing import SEMIBOUND_BURN, SEMIBOUND_COMPARE, SEMIBOUND_RATIO, SEMIBOUND_TOWER
from xlsemibound.functions.submission import SEMIBOUND_EXPOSURE, SEMIBOUND_PRICE, SEMIBOUND_TREATY
from xlsemibound.functions.why import SEMIBOUND_WHY
from xlsemibound.functions.year import SEMIBOUND_LOADED, SEMIBOUND_YEAR

__all__ = [
    "BESTCASE_CURVE",
    "BESTCASE_DIST",
    "SEMIBOUND_ALPHA",
    "SEMIBOUND_BURN",
    "SEMIBOUND_CHECK",
    "SEMIBOUND_COMPARE",
    "SEMIBOUND_EXPLAIN",
    "SEMIBOUND_EXPOSURE",
    "SEMIBOUND_FACTS",
    "SEMIBOUND_LISTING",
    "SEMIBOUND_LOADED",
    "SEMIBOUND_LOWER",
    "SEMIBOUND_PRICE",
    "SEMIBOUND_RANGE",
    "SEMIBOUND_RATIO",
    "SEMIBOUND_SUGGEST",
    "SEMIBOUND_TOWER",
    "SEMIBOUND_TREATY",
    "SEMIBOUND_UPPER",
    "SEMIBOUND_WHY",
    "SEMIBOUND_YEAR",
    "WORSTCASE_CURVE",
    "WORSTCASE_DIST",
]
