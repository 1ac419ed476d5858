"""The files that the library reads by itself, spoiled from a seed."""

import json
import os
import random
from pathlib import Path

import sparkdtc
from sparkdtc.equality.snapshot_file import read_snapshot
from sparkdtc.steps.api import saved_schema

GOLDEN = Path(__file__).parents[2] / "test/vectors/equality/types.golden"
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


def test_a_malformed_snapshot_is_named_with_the_next_step(tmp_path):
    file = tmp_path / "rows.golden"
    found = refusals(file, GOLDEN.read_bytes(), lambda: read_snapshot(file))
    assert [text for text in found if "--update-snapshots" not in text] == []


def test_a_malformed_sample_is_named_with_the_next_step(tmp_path):
    field = {"name": "n", "type": "long", "nullable": True, "metadata": {}}
    whole = json.dumps({"version": 1, "schema": {"type": "struct", "fields": [field]}}).encode()
    found = refusals(tmp_path / "sample.json", whole, lambda: saved_schema(tmp_path))
    assert [text for text in found if not text.startswith(f"The sample in {tmp_path}")] == []
