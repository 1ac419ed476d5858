import pytest
from sparkdtc.temporal import PropertyFailure


@pytest.fixture
def counterexample(spark):
    """Gives the shrunk stream on which a faulty subject fails."""

    def find(check, *arguments, **options):
        with pytest.raises(PropertyFailure) as caught:
            check(spark, *arguments, **options)
        print(caught.value)
        assert caught.value.verdict == "false", str(caught.value)
        return caught.value.stream

    return find
