"""One traversal of everything that some Python values can reach.

Objects are numbered when first met and written out later from a queue, so cycles and sharing
are kept, the cost is linear, and no depth of nesting can overflow the stack.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from sparkdtc.checkpoints.fingerprint.classes import Classes
from sparkdtc.checkpoints.fingerprint.context import Place
from sparkdtc.checkpoints.fingerprint.evidence import Evidence, Fingerprint
from sparkdtc.checkpoints.fingerprint.flow import Flow
from sparkdtc.checkpoints.fingerprint.functions import Functions
from sparkdtc.checkpoints.fingerprint.judge import Judge
from sparkdtc.checkpoints.fingerprint.labels import Labels
from sparkdtc.checkpoints.fingerprint.modules import Modules
from sparkdtc.checkpoints.fingerprint.names import Names
from sparkdtc.checkpoints.fingerprint.origins import Origins
from sparkdtc.checkpoints.fingerprint.spark_values import SparkValues
from sparkdtc.checkpoints.fingerprint.values import Values

MAX_OBJECTS = 2_000_000


@dataclass(frozen=True)
class Settings:
    trusted_libraries: tuple[str, ...] = ()
    digest_cache: str | None = None
    """A folder for remembering the digests of installed libraries."""
    started_ns: int | None = None
    """When the run began. A source file changed after that may differ from what is imported."""
    spark_files: str | None = None
    """Spark's own copies of shipped files: made during the run, and never edited."""
    read_broadcast: Callable[[int], bytes | None] = lambda _: None
    """The pickle that workers get for the broadcast with this id."""


class TooLargeError(Exception):
    pass


class Walk:
    def __init__(self, settings: Settings, on_driver: bool = False) -> None:
        self.settings = settings
        self.on_driver = on_driver
        """The values are live objects of the driver, not a description of a pickle."""
        self.keeps_rows = True
        """The result may hold pickled instances of the classes met."""
        self.unstable_variables: set[str] = set()
        """Module variables that count by their source alone."""
        self.evidence = Evidence()
        self.origins = Origins(settings.trusted_libraries)
        self.labels = Labels(self)
        self.values = Values(self)
        self.spark = SparkValues(self)
        self.functions = Functions(self)
        self.classes = Classes(self)
        self.names = Names(self)
        self.modules = Modules(self)
        self.judge = Judge(self)
        self.flow = Flow(self)
        self._numbers: dict[int, int] = {}
        # An id is only unique while its object lives.
        self._kept: list[object] = []
        self._done: set[Hashable] = set()
        self._queue: deque[Callable[[], None]] = deque()

    def write(self, place: Place, *tokens: object) -> None:
        self.evidence.write(place.part, *tokens)

    def number(self, value: object) -> int:
        if id(value) not in self._numbers:
            if len(self._kept) >= MAX_OBJECTS:
                raise TooLargeError
            self._numbers[id(value)] = len(self._kept)
            self._kept.append(value)
        return self._numbers[id(value)]

    def first(self, *key: Hashable) -> bool:
        fresh = key not in self._done
        self._done.add(key)
        return fresh

    def later(self, task: Callable[[], None]) -> None:
        self._queue.append(task)

    def finish(self) -> Fingerprint:
        while self._queue or self.labels.add_hints() or self.classes.add_named_methods():
            while self._queue:
                self._queue.popleft()()
        self.spark.finish()
        self.modules.finish()
        self.labels.finish()
        self.judge.finish()
        self.flow.finish()
        return self.evidence.result()
