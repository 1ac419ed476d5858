import inspect

import pytest
import sparkdtc

from programs import buggy, inputs, repaired

TASKS = [
    ("count_delta_flights", inputs.flights, "near-match"),
    ("without_spares", inputs.readings, "not-dropped"),
    ("count_over_eighty", inputs.passengers, "nan-passes"),
    ("fill_with_ten", inputs.stock, "nulls-remain"),
    ("mean_raised_price", inputs.prices, "outliers"),
    ("count_women", inputs.people, "removes-most"),
]
tasks = pytest.mark.parametrize(("name", "rows", "hint"), TASKS, ids=[task[0] for task in TASKS])


@tasks
def test_the_bug_is_warned_of_at_its_line(spark, name, rows, hint):
    program = getattr(buggy, name)
    source, first = inspect.getsourcelines(program)
    line = next(number for number, text in enumerate(source, first) if "# bug" in text)
    with sparkdtc.step_log() as log:
        program(rows(spark))
    warned = [(s.line, h.code) for s in log.steps for h in s.hints if h.level == "warning"]
    assert (line, hint) in warned
    assert {at for at, _ in warned} == {line}


@tasks
def test_the_repair_has_no_warning(spark, name, rows, hint):
    with sparkdtc.step_log() as log:
        getattr(repaired, name)(rows(spark))
    assert {step.basis for step in log.steps} == {"exact"}
    assert log.warnings == []
