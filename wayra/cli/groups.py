"""Lets commands share a whole group of options, and checks the numbers given for them."""

import inspect
import math
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any

import typer

from wayra.core.errors import InputError
from wayra.core.messages import Message


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Each field of a dataclass parameter becomes an option, and the command gets the dataclass filled in."""
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in parameters if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def gathered(**values: object) -> None:
        filled = {name: groups[name](**{key: values.pop(key) for key in members[name]}) for name in groups}
        command(**values, **filled)

    flat = [each for p in parameters for each in members.get(p.name, {p.name: p}).values()]
    vars(gathered)["__signature__"] = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    gathered.__annotations__ = {p.name: p.annotation for p in flat}
    return gathered


def number(flag: str, unit: str, text: str, low: float, high: float, panel: str | None = None) -> Any:
    """An option that refuses NaN and whatever is outside its range."""

    def check(value: float | None) -> float | None:
        if value is not None and not (math.isfinite(value) and low <= value <= high):
            key = "commands.not_a_fraction" if (low, high) == (0, 1) else "commands.out_of_range"
            raise InputError(Message(key, flag=flag, value=value, low=low, high=high))
        return value

    return typer.Option(flag, metavar=unit, help=text, callback=check, rich_help_panel=panel)
