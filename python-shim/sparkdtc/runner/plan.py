"""What the command asks of this driver; see ``harness/protocol/plan.ts``."""

import json
import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Plan:
    kind: str
    project: str
    scratch: str
    targets: list[str]
    args: list[str]
    filters: list[str]
    done: frozenset[str]
    inject: bool
    supplied: list[str]

    @staticmethod
    def read(path: str) -> "Plan":
        with open(path, encoding="utf-8") as file:
            fields = json.load(file)
        return Plan(
            kind=fields["kind"],
            project=fields["project"],
            scratch=fields["scratch"],
            targets=fields["targets"],
            args=fields["args"],
            filters=fields["filters"],
            done=frozenset(fields["done"]),
            inject=fields["inject"],
            supplied=fields["supplied"],
        )

    def selects(self, test_id: str) -> bool:
        wanted = all(re.search(pattern, test_id, re.DOTALL) for pattern in self.filters)
        return wanted and test_id not in self.done
