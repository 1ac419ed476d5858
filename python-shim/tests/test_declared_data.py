import pytest

import sparkdtc

CONFIG = """{
  // "data": {"orders": "commented out"},
  "data": {"orders": "in/a, }//b", /* another */ "remote": "s3a://bucket/x",},
}"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    (tmp_path / "tests").mkdir()
    monkeypatch.chdir(tmp_path / "tests")
    monkeypatch.delenv("HARNESS_DATA", raising=False)
    monkeypatch.delenv("HARNESS_PROJECT", raising=False)
    return tmp_path.resolve()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_without_the_command_the_nearest_config_file_says_where_data_is(project, encoding):
    (project / "harness.config.json").write_text(CONFIG, encoding)
    assert sparkdtc.data("orders") == f"{project}/in/a, }}/b"
    assert sparkdtc.data("remote") == "s3a://bucket/x"


def test_the_variable_beats_the_config_file(project, monkeypatch):
    (project / "harness.config.json").write_text(CONFIG)
    monkeypatch.setenv("HARNESS_DATA", "orders=hdfs://host/year=2020\nnear=a.txt")
    assert sparkdtc.data("orders") == "hdfs://host/year=2020"
    assert sparkdtc.data("near") == f"{project}/tests/a.txt"
    with pytest.raises(LookupError, match="Declared: near, orders, remote"):
        sparkdtc.data("order")


def test_a_broken_config_file_is_named(project):
    (project / "harness.config.json").write_text("{")
    with pytest.raises(ValueError, match=r"harness\.config\.json cannot be read"):
        sparkdtc.data("orders")
