"""Python imports this as it starts, so it reaches the driver, the workers and their children."""

import importlib.machinery
import importlib.util
import os
import sys

from sparkdtc_mutate import overlay

overlay.install()

_others = [entry for entry in sys.path if entry != os.path.dirname(__file__)]
_hidden = importlib.machinery.PathFinder.find_spec("sitecustomize", _others)
if _hidden is not None and _hidden.loader is not None:
    _hidden.loader.exec_module(importlib.util.module_from_spec(_hidden))
