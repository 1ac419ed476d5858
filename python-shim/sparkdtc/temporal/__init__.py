"""Properties of streams, in a temporal logic whose operators have timeouts.

A timeout counts batches, the present one included. Formulas and `evaluate` need neither a Spark
session nor Hypothesis.
"""

from sparkdtc.temporal import batches, streams
from sparkdtc.temporal.checks import check_batch, check_query
from sparkdtc.temporal.formulas import (
    Finding,
    Formula,
    always,
    and_,
    bind,
    constant,
    eventually,
    for_each,
    implies,
    next_,
    not_,
    now,
    or_,
    release,
    safe_length,
    until,
)
from sparkdtc.temporal.generators import Generator, event_times, tuples
from sparkdtc.temporal.monitor import evaluate
from sparkdtc.temporal.properties import Checked, PropertyFailure, PropertyWarning
from sparkdtc.temporal.records import Batch, Records
from sparkdtc.temporal.row_values import rows

__all__ = [
    "Batch",
    "Checked",
    "Finding",
    "Formula",
    "Generator",
    "PropertyFailure",
    "PropertyWarning",
    "Records",
    "always",
    "and_",
    "batches",
    "bind",
    "check_batch",
    "check_query",
    "constant",
    "evaluate",
    "event_times",
    "eventually",
    "for_each",
    "implies",
    "next_",
    "not_",
    "now",
    "or_",
    "release",
    "rows",
    "safe_length",
    "streams",
    "tuples",
    "until",
]
