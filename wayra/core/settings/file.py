"""The settings file as plain values, within fixed limits."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from wayra.core.errors import SettingsError
from wayra.core.messages import Message

MAX_SETTINGS_BYTES = 2_000_000  # some 10,000 rooms with their sensors
# tomllib's memory grows with the square of a key's parts.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}""")


def read_toml(path: Path) -> dict[str, Any]:
    text, too_deep = _read_text(path), SettingsError(Message("runtime.settings_too_deep", path=str(path)))
    if _DEEP_KEY.search(text):
        raise too_deep
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:  # a number of thousands of digits too
        raise SettingsError(Message("core.bad_toml", path=str(path), cause=str(error))) from None


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_SETTINGS_BYTES + 1)
        if len(raw) > MAX_SETTINGS_BYTES:
            limit = MAX_SETTINGS_BYTES // 1_000_000
            raise SettingsError(Message("runtime.settings_too_large", path=str(path), limit=limit))
        # Windows editors add a byte-order mark, and PowerShell writes UTF-16.
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return raw.decode("utf-16" if wide else "utf-8-sig")
    except FileNotFoundError:
        raise SettingsError(Message("core.no_settings_file", path=str(path))) from None
    except (OSError, UnicodeError) as error:
        raise SettingsError(Message("core.unreadable_settings", path=str(path), cause=str(error))) from None
