import sys

import pytest
from projects import Projects


@pytest.fixture
def projects(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    made = Projects(tmp_path)
    yield made
    made.unload()
