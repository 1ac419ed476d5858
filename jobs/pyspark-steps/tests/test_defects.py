import pytest
import sparkdtc

from programs import defects


@pytest.fixture(scope="module")
def folder(spark, tmp_path_factory):
    place = tmp_path_factory.mktemp("defects")
    defects.write(spark, place, size=5_000_000)
    return place


@pytest.mark.parametrize("program", defects.PROGRAMS)
def test_a_sample_brackets_the_count(spark, folder, program):
    with sparkdtc.step_log("sample") as log:
        rows = program(*defects.read(spark, folder)).count()
    low, high = log.steps[-1].json["rowsOutInterval"]
    assert low <= rows <= high < 1.25 * low
