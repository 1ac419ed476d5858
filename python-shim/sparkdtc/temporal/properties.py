"""Checks a formula on generated streams, and reports the first that fails."""

from __future__ import annotations

import os
import secrets
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from random import Random

from sparkdtc.temporal.cells import Coverage
from sparkdtc.temporal.choices import Choices
from sparkdtc.temporal.formulas import Formula, require_count, site_of_caller
from sparkdtc.temporal.shrinker import Counterexample, Shrinker
from sparkdtc.temporal.streams import Stream, StreamGen
from sparkdtc.temporal.table import counted, print_table
from sparkdtc.temporal.trial import Fault, Subject, Trial

# pytest and unittest leave this module's frames out, so a failure points at the caller's line.
__tracebackhide__ = True
__unittest = True

SEED = "spark.dtc.temporal.seed"
_MOST_SEEDS = 2**31 - 1


@dataclass(frozen=True)
class Options:
    """`check_query` describes them."""

    runs: int = 20
    seed: int | None = None
    accept_inconclusive: bool = False
    shrink_tries: int = 100
    restart_every: int | None = None
    partitions: int = 2
    batch_interval: timedelta = timedelta(seconds=1)
    conf: Mapping[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, least in [("runs", 1), ("shrink_tries", 0), ("partitions", 1)]:
            require_count(name, getattr(self, name), least)
        for name, least in [("seed", 0), ("restart_every", 1)]:
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name), least)
        interval = self.batch_interval
        if not isinstance(interval, timedelta) or interval < timedelta(milliseconds=1):
            raise ValueError(f"batch_interval is {interval!r}. Give a timedelta of 1 ms or more.")


@dataclass(frozen=True)
class Checked:
    """What a property that passed has run."""

    runs: int
    batches: int
    inconclusive: int
    warnings: list[str]


class PropertyFailure(AssertionError):
    """A property that did not pass."""

    verdict: str
    """"false", "inconclusive" or "error"."""
    seed: int
    stream: Stream
    """The shrunk input, up to the batch that failed."""


class PropertyWarning(UserWarning):
    """A property passed, but checked less than it seems to."""


class Property:
    def __init__(
        self,
        streams: StreamGen,
        formula: Formula,
        options: Options,
        new_subject: Callable[[], Subject],
    ) -> None:
        self._streams, self._formula, self._options = streams, formula, options
        self._new_subject = new_subject
        self._seed = secrets.randbelow(_MOST_SEEDS) if options.seed is None else options.seed
        self._run = 1

    def check(self) -> Checked:
        options, coverage = self._options, Coverage()
        batches, inconclusive, has_output, has_restarted = 0, 0, False, False
        while self._run <= options.runs:
            choices = Choices(Random(self._seed))
            stream = self._streams.draw(choices)
            trial = Trial(self._formula, coverage)
            fault = trial.run(self._new_subject(), stream)
            if fault is not None:
                raise self._refutation(Counterexample(choices.recorded(), stream, fault))
            if trial.monitor.verdict is None:
                if not options.accept_inconclusive:
                    raise self._inconclusion(trial, stream)
                inconclusive += 1
            batches += len(stream)
            has_output |= any(line.output and line.output.count for line in trial.lines)
            has_restarted |= any(line.follows_restart for line in trial.lines)
            # Each run's seed follows from the last, so the seed of any run replays it as the first.
            self._seed = Random(f"after {self._seed}").randrange(_MOST_SEEDS)
            self._run += 1
        if not coverage.has_looked:
            raise ValueError(
                f"The formula {self._formula} never looked at a batch, so nothing was checked."
            )
        if options.restart_every and not has_restarted:
            raise ValueError(
                "No stream was longer than restart_every, so no recovery was checked. Lower it."
            )
        site, runs = site_of_caller(), counted(options.runs, "run")
        doubts = [
            f"{one} in {runs}, so what follows from it is untested." for one in coverage.unmet()
        ]
        if inconclusive:
            doubts.append(f"The property at {site} was inconclusive in {inconclusive} of {runs}.")
        if not has_output:
            doubts.append(f"The subject at {site} gave no output in {runs}.")
        for doubt in doubts:
            _warn(doubt)
        return Checked(options.runs, batches, inconclusive, doubts)

    def _rerun(self, stream: Stream) -> Fault | None:
        try:
            return Trial(self._formula, Coverage()).run(self._new_subject(), stream)
        except Exception:
            # A subject that can no longer start must not hide the failure that is in hand.
            return None

    def _refutation(self, first: Counterexample) -> PropertyFailure:
        shrinker = Shrinker(self._streams, self._rerun, self._options.shrink_tries, first)
        shrinker.shrink()
        fault, tries = shrinker.best.fault, counted(shrinker.tries, "try", "tries")
        shrunk = "shrinking stopped after" if shrinker.is_cut_short else "shrunk in"
        failure = self._failure(
            "error" if fault.thrown else "false",
            shrinker.best.cause,
            f"The property fails at batch {fault.batch} ({self._which_run()}, {shrunk} {tries}).",
            print_table(fault.lines, f"✗ {fault.broken}"),
            fault.explanation,
        )
        # As a cause, the command would show it in place of the table.
        failure.__context__ = fault.thrown
        return failure

    def _inconclusion(self, trial: Trial, stream: Stream) -> PropertyFailure:
        needed = f"{'at least ' if self._formula.binds else ''}{trial.monitor.needed}"
        return self._failure(
            "inconclusive",
            stream,
            f"The property is inconclusive ({self._which_run()}): the stream has "
            f"{counted(len(stream), 'batch', 'batches')}, and the formula needs {needed}.",
            f"Generate longer streams, shorten the timeouts of {self._formula}, or set "
            "accept_inconclusive.",
        )

    def _which_run(self) -> str:
        return f"run {self._run} of {self._options.runs}"

    def _failure(self, verdict: str, stream: Stream, *paragraphs: str) -> PropertyFailure:
        replay = f"Replay it with seed={self._seed}, or --conf {SEED}={self._seed}."
        failure = PropertyFailure("\n\n".join([*paragraphs, replay]))
        failure.verdict, failure.seed, failure.stream = verdict, self._seed, stream
        return failure


def _warn(message: str) -> None:
    if "HARNESS_EVENTS" in os.environ:
        from sparkdtc.runner import channel

        channel.warn(message)
    warnings.warn(message, PropertyWarning, stacklevel=5)
