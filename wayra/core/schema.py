"""The base of everything that users write down, and plain words for what they got wrong in it."""

import difflib
import re
from collections.abc import Mapping
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from wayra.core.errors import SettingsError, WayraError
from wayra.core.messages import Message

_BOUNDS = {
    "greater_than": ("core.must_exceed", "gt"),
    "greater_than_equal": ("core.must_reach", "ge"),
    "less_than": ("core.must_stay_under", "lt"),
    "less_than_equal": ("core.must_not_exceed", "le"),
}
_TYPES = {
    "int": "core.must_be_whole",
    "float": "core.must_be_number",
    "finite": "core.must_be_number",
    "bool": "core.must_be_boolean",
    "string": "core.must_be_text",
    "time": "core.must_be_clock",
    "tuple": "core.must_be_list",
    "model": "core.must_be_table",
}


class InvalidError(ValueError):
    """Raised in a validator, so that `Schema.parse` can say where the mistake stands."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


class Schema(BaseModel):
    """Frozen, and strict about unknown keys: a mistyped setting is never ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any], context: object = None) -> Self:
        """Validates what a user gave. The first mistake raises `SettingsError`."""
        try:
            return cls.model_validate(values, context=context)
        except ValidationError as error:
            # A mistyped key also leaves the right one missing; the typo is the one to report.
            first = min(error.errors(), key=lambda e: e["type"] != "extra_forbidden")
            raise SettingsError(_explain(cls, first)) from None

    def changed(self, **values: object) -> Self:
        """A validated copy with these values replaced."""
        return self.parse(self.model_dump(exclude_unset=True) | values)


def _check_identifier(text: str) -> str:
    # An id is one level of an MQTT topic, and the embedded broker delivers no topic with a space.
    if not re.fullmatch(r"\w[\w.:@-]{0,99}", text):
        raise InvalidError(Message("core.bad_id"))
    return text


Identifier = Annotated[str, AfterValidator(_check_identifier)]
Name = Annotated[str, Field(max_length=200)]
Fraction = Annotated[float, Field(ge=0, le=1)]


def _explain(root: type[BaseModel], error: ErrorDetails) -> Message:
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"])[1:]
    if error["type"] == "missing":
        return Message("core.missing_setting", place=place)
    if error["type"] == "extra_forbidden":
        known = _keys_at(root, error["loc"][:-1])
        if close := difflib.get_close_matches(str(error["loc"][-1]), known, n=1):
            return Message("core.mistyped_setting", place=place, known=close[0])
        return Message("core.unknown_setting", place=place, known=", ".join(known))
    problem = _problem(error)
    return Message("core.bad_setting", place=place, problem=problem) if place else problem


def _problem(error: ErrorDetails) -> Message:
    kind, context = error["type"], error.get("ctx", {})
    if isinstance(cause := context.get("error"), InvalidError | WayraError):
        return cause.message
    if kind in _BOUNDS:
        key, bound = _BOUNDS[kind]
        return Message(key, limit=context[bound])
    if kind == "string_too_long":
        return Message("core.too_long", limit=context["max_length"])
    if kind in ("enum", "literal_error"):
        return Message("core.must_be_one_of", choices=", ".join(re.findall("'([^']*)'", context["expected"])))
    if entry := _TYPES.get(kind.split("_")[0]):
        return Message(entry)
    return Message("core.verbatim", text=error["msg"])


def _keys_at(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for name in path:
        if isinstance(name, str) and name in model.model_fields:
            annotation = model.model_fields[name].annotation
            inner = (a for a in (annotation, *get_args(annotation)) if isinstance(a, type))
            model = next((a for a in inner if issubclass(a, BaseModel)), model)
    return list(model.model_fields)
