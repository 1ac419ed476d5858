"""`step_log()`. A Spark Connect client has no JVM classes, so none is imported here."""

from __future__ import annotations

import contextlib
import json
import logging
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pyspark.sql import DataFrame, SparkSession

from sparkdtc import compat
from sparkdtc.steps.samples import read_sample

LOGGER = logging.getLogger("sparkdtc.steps")


@dataclass(frozen=True)
class Hint:
    code: str
    level: str
    """`warning` or `info`."""
    message: str


@dataclass(frozen=True)
class Step:
    operation: str
    file: str
    line: int
    basis: str
    """`exact`, `sampled`, `rerun`, `restored` or `unmeasured`."""
    rows_in: int | None
    rows_out: int | None
    hints: list[Hint]
    json: dict[str, Any] = field(repr=False)
    """All that is known of it, as `schemas/steps.schema.json` describes."""


class StepLog:
    """Its steps are there once its block has ended, in the order of the calls."""

    def __init__(self, settings: dict[str, str]) -> None:
        self.settings = settings
        self.steps: list[Step] = []
        self._lines: list[str] = []

    @property
    def warnings(self) -> list[Hint]:
        return [hint for step in self.steps for hint in step.hints if hint.level == "warning"]

    def __str__(self) -> str:
        return "\n".join(self._lines)

    def take(self, result: str) -> None:
        """Adds what the JVM has measured."""
        fields = json.loads(result)
        for step in fields["steps"]:
            hints = [Hint(**hint) for hint in step["hints"]]
            names = ("operation", "file", "line", "basis", "rowsIn", "rowsOut")
            operation, file, line, basis, rows_in, rows_out = (step[name] for name in names)
            self.steps.append(Step(operation, file, line, basis, rows_in, rows_out, hints, step))
        for level, text in fields["lines"]:
            self._lines.append(text)
            LOGGER.log(logging.WARNING if level == "warning" else logging.INFO, "%s", text)


@contextlib.contextmanager
def step_log(
    mode: Literal["auto", "exact", "sample"] | None = None,
    *,
    level: Literal["warning", "info", "debug"] | None = None,
    threshold: float | None = None,
    confidence: float | None = None,
    margin: float | None = None,
    seed: int | None = None,
    mask: Iterable[str] | str = (),
    samples: bool = True,
    only: Iterable[str] | str = (),
    file: str | os.PathLike[str] | None = None,
    sample_folder: str | os.PathLike[str] | None = None,
) -> Iterator[StepLog]:
    """Logs what each step in the block does to the data.

    An option that is left out is taken from `spark.dtc.steps.*`. A wrong one raises `ValueError`,
    or is a warning if Spark starts only inside the block.

    Parameters
    ----------
    mode
        `auto` counts small inputs exactly, and samples large ones.
    threshold
        The share of rows that a step may remove without a hint.
    mask
        Columns whose values are never shown.
    samples
        False shows no value at all.
    only
        The operations or source files to log.
    file
        Where to append the steps as JSON lines.
    sample_folder
        Where to save samples, for `load_sample`.
    """
    given = {
        "mode": mode,
        "level": level,
        "threshold": threshold,
        "confidence": confidence,
        "margin": margin,
        "seed": seed,
        "mask": mask if isinstance(mask, str) else ",".join(mask),
        "samples": bool(samples),
        "only": only if isinstance(only, str) else ",".join(only),
        "file": file and os.path.abspath(file),
        "sampleFolder": sample_folder and os.path.abspath(sample_folder),
    }
    log = StepLog({name: str(value) for name, value in given.items() if value is not None})
    if compat.is_remote_only() or compat.is_remote():
        LOGGER.warning("No steps are logged: Spark Connect hides the plan from the client.")
        yield log
        return
    from sparkdtc.steps.recorder import recorder

    recorder.open(log)
    try:
        yield log
    finally:
        recorder.close(log)


def load_sample(spark: SparkSession, folder: str | os.PathLike[str]) -> DataFrame:
    """The rows of a saved sample. A step's `json["sample"]["saved"]` names its folder."""
    return read_sample(spark, Path(folder).absolute())
