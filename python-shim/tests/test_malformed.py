"""The files that the library reads by itself, spoiled from a seed."""

import json
import os
import random
from pathlib import Path

import pytest

import sparkdtc
from sparkdtc.equality.snapshot_file import read_snapshot
from sparkdtc.steps.samples import checked_schema

GOLDEN = Path(__file__).parents[2] / "test/vectors/equality/types.golden"
COLUMN = {"name": "n", "type": "long", "nullable": True, "metadata": {}}
ODD = [b"null", b"-1", b"1e999", b"[]", b"{}", b'""', b"\xc3\x28", b"\0", b"[" * 20_000]


def spoiled(whole):
    chance = random.Random(int(os.environ.get("HARNESS_TEST_SEED", "1")))
    borders = [at + 1 for at, byte in enumerate(whole) if byte in b":=[{(,"]
    for _ in range(300):
        at, border = chance.randrange(len(whole)), chance.choice(borders)
        end = chance.choice([end - 1 for end in borders if end > border][:2] or [len(whole)])
        yield whole[:at]
        yield whole[:at] + bytes([whole[at] ^ 1 << chance.randrange(8)]) + whole[at + 1 :]
        yield whole[:border] + chance.choice(ODD) + whole[end:]


def refusals(file, whole, read):
    found = []
    for content in spoiled(whole):
        file.write_bytes(content)
        try:
            read()
        except (ValueError, LookupError) as error:
            found.append(str(error))
        assert file.read_bytes() == content
    assert len(found) > 300
    return found


def test_a_malformed_config_is_named_with_the_next_step(tmp_path, monkeypatch):
    monkeypatch.setenv("HARNESS_PROJECT", str(tmp_path))
    monkeypatch.delenv("HARNESS_DATA", raising=False)
    whole = b'{"data": {"orders": "a.csv", "items": "b"}, "timeout": 5}'
    found = refusals(tmp_path / "harness.config.json", whole, lambda: sparkdtc.data("orders"))
    assert [text for text in found if "harness.config.json" not in text] == []
    next_steps = ("Correct it.", "--data orders=PATH.")
    assert [text for text in found if not text.endswith(next_steps)] == []


def test_a_malformed_snapshot_is_named_with_the_next_step(tmp_path):
    file = tmp_path / "rows.golden"
    found = refusals(file, GOLDEN.read_bytes(), lambda: read_snapshot(file))
    assert [text for text in found if "--update-snapshots" not in text] == []


@pytest.mark.parametrize(
    ("good", "bad", "cause"),
    [
        ('"long"', '{"type":"udt","pyClass":"json.Such"}', "not a schema"),
        ('"long"', '{"type":"udt","pyClass":"no.Such"}', "not a schema"),
        ("(n=1)", '(n="1")', "at line 5: a value is not of its column's type"),
    ],
)
def test_a_snapshot_that_parses_but_means_nothing_is_named_too(tmp_path, good, bad, cause):
    column = json.dumps(COLUMN, separators=(",", ":"))
    whole = f"sparkdtc snapshot 1\nof a frame\ncolumn {column}\nrows sorted\n(n=1)\n"
    file = tmp_path / "rows.golden"
    file.write_text(whole.replace(good, bad))
    with pytest.raises(ValueError, match=f"rows.golden cannot be read.*{cause}.*--update-snap"):
        read_snapshot(file)


@pytest.fixture
def sample(tmp_path):
    about = {"version": 1, "schema": {"type": "struct", "fields": [COLUMN]}}
    (tmp_path / "sample.json").write_text(json.dumps(about))
    (tmp_path / "rows.jsonl").write_text('{"n":1}\n{}\n{"n":23}\n')
    assert checked_schema(tmp_path).names == ["n"]
    return tmp_path


@pytest.mark.parametrize("name", ["sample.json", "rows.jsonl"])
def test_a_malformed_sample_is_named_with_the_next_step(sample, name):
    found = refusals(sample / name, (sample / name).read_bytes(), lambda: checked_schema(sample))
    assert [text for text in found if not text.startswith(f"The sample in {sample}")] == []
    next_steps = ("Log its step again to renew it.", "Upgrade sparkdtc.")
    assert [text for text in found if not text.endswith(next_steps)] == []


def test_a_sample_without_its_files_is_named_with_the_next_step(sample):
    (sample / "rows.jsonl").unlink()
    with pytest.raises(ValueError, match=r"is damaged .* Log its step again"):
        checked_schema(sample)
    with pytest.raises(FileNotFoundError, match=r"There is no sample in .*other\. Give the folder"):
        checked_schema(sample / "other")
