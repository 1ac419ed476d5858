"""What the command shows as the user's to mend."""

from __future__ import annotations

import os
import traceback

from sparkdtc_generate.probing import hook


class UsageError(Exception):
    """Its message gives the cause, and then the next step."""


def described(error: BaseException, project: str) -> str:
    """With the last line of the project's that it passed."""
    files = {one.file for one in hook.modules.values()}
    frames = [
        one for one in traceback.walk_tb(error.__traceback__) if one[0].f_code.co_filename in files
    ]
    message = str(error).strip().partition("\n")[0]
    text = f"{type(error).__name__}: {message}"
    if not frames:
        return text.rstrip(": .")
    file, line = frames[-1][0].f_code.co_filename, frames[-1][1]
    return f"{text.rstrip(': .')} ({os.path.relpath(file, project)}:{hook.real_line(file, line)})"
