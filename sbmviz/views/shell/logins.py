"""Checking `basic_auth` at the start. Panel takes any text that names no file for the password itself."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_EXAMPLE = '{"ana": "her password", "bo": "his password"}'
_LIKE_A_PATH = re.compile(r"[/\\]|^~|json|\.[a-z]\w{0,4}\s*$", re.IGNORECASE)


def checked_logins(given: Any) -> str | dict[str, str]:
    """One password for every name, or each name's own. A file is read now, so that losing it later opens nothing."""
    if isinstance(given, Mapping):
        return _checked_users(given, "basic_auth")
    if isinstance(given, os.PathLike) or (isinstance(given, str) and _names_a_file(given)):
        return _checked_users(_read(Path(given).expanduser()), os.fspath(given))
    if not isinstance(given, str) or not given.strip():
        raise ValueError(
            f"basic_auth must be a password, a JSON file or a mapping such as {_EXAMPLE}, not {given!r}. "
            "To ask for no login, leave it out."
        )
    return given


def _names_a_file(text: str) -> bool:
    return bool(_LIKE_A_PATH.search(text)) or os.path.exists(text) or os.path.exists(f"{text}.json")


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise ValueError(
            f"Cannot read names and passwords from {path}: {error.strerror}. Mend the path. "
            "If it is meant as a password, choose one that does not look like the name of a file."
        ) from None
    except ValueError as error:
        raise ValueError(f"{path} is not JSON ({error}). Write it in UTF-8, as {_EXAMPLE}.") from None


def _checked_users(users: Any, source: str) -> dict[str, str]:
    if not isinstance(users, Mapping) or not users:
        raise ValueError(f"{source} does not map names to passwords. Write it as {_EXAMPLE}.")
    for name, password in users.items():
        # The login form drops the spaces around what is typed, so such an entry could never match.
        if not all(isinstance(text, str) and text and text == text.strip() for text in (name, password)):
            raise ValueError(
                f"The entry for {name!r} in {source} is unusable. A name and its password must each be text in "
                "quotes, neither empty nor with spaces around it."
            )
    return dict(users)
