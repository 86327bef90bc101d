"""Which columns hold CO2, and which the temperature, humidity and pressure beside it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.ingest.logs import names
from wayra.ingest.logs.header import Header
from wayra.ingest.logs.layouts import Layout
from wayra.ingest.logs.log import AmbiguousLogError, listed, shown
from wayra.ingest.logs.values import split_unit

_LIKE_CO2_PPM = (300, 10_000)
_BY_MASS = re.compile(r"\b[muμ]?g m3\b")
_BARE_PPM = re.compile(r"^(?:(?:concentra\w+|conc|value|valor|reading|lectura|level|nivel) )?ppmv?$")
_BARE_CO2 = re.compile(r"^co2(?: ppm)?$")
_NUMBERED = re.compile(r"^(?:co2 ?\d+|sensor \w+ co2)(?: ppm)?$")
_FAHRENHEIT = re.compile(r"\b(?:f|fahrenheit|tempf)\b")


@dataclass(frozen=True)
class Co2Column:
    """`shared` is for a column of values of many kinds, where a label in each row says which."""

    index: int
    shared: bool = False
    label: str | None = None  # of the rows wanted from a shared column
    warnings: tuple[Message, ...] = ()


def choose_co2(header: Header, wanted: str | None, name: str, taken: Iterable[int]) -> Co2Column:
    """`taken` are the columns of the time."""
    column = _asked_for(header, wanted, name) if wanted else _found(header, name, set(taken))
    if _BY_MASS.search(header.names[column.index]):
        raise InputError(Message("logs.co2_by_mass", column=shown(header.headings[column.index])))
    return column


def unit_of(header: Header, index: int) -> str:
    """The words that may name the column's unit: its heading, and any typed beside its numbers."""
    typed = {split_unit(cell)[1] for cell in header.cells(index)[:20]}
    return f"{header.names[index]} {names.words(' '.join(sorted(typed)))}"


def choose_companions(
    header: Header, co2: int, layout: Layout, taken: Iterable[int]
) -> tuple[int | None, int | None, int | None]:
    """Temperature, humidity and station pressure, from the same sensor as the CO2 where there is a choice."""
    own = set(header.names[co2].split()) - {"co2", "ppm"}
    unwanted = {co2, *taken, *header.matching(names.NOT_ROOM_AIR), *header.matching(names.OUTDOORS)}

    def merit(index: int) -> tuple[int, ...]:
        name = header.names[index]
        flaws = bool(names.EXTREME.search(name)) + bool(_FAHRENHEIT.search(name))
        return bool(header.numbers(index)), len(own & set(name.split())), -flaws

    def best(pattern: re.Pattern[str], excluded: Iterable[int] = ()) -> int | None:
        return max(sorted(set(header.matching(pattern)) - unwanted - set(excluded)), key=merit, default=None)

    pressure = None if layout.sea_level_pressure else best(names.PRESSURE, header.matching(names.SEA_LEVEL))
    return best(names.TEMPERATURE), best(names.HUMIDITY), pressure


def _asked_for(header: Header, wanted: str, name: str) -> Co2Column:
    every, key = range(len(header.headings)), names.words(wanted)
    found = (
        [index for index in every if header.headings[index] == wanted.strip()]
        or [index for index in every if key and header.names[index] == key]
        or [index for index in every if key == str(index + 1)]
        or [index for index in every if key and f" {key} " in f" {header.names[index]} "]
    )
    if not found and (values := header.matching(names.VALUE)) and _labelled(header):
        return Co2Column(values[0], shared=True, label=wanted)
    if len(found) != 1:
        choices = [header.title(index) for index in found or every if header.numbers(index)]
        message = Message("logs.no_such_column", name=name, column=shown(wanted), choices=listed(choices))
        raise AmbiguousLogError(message, "column", choices)
    if names.names_estimate(heading := header.headings[found[0]]):
        raise InputError(Message("logs.only_estimate", name=name, column=shown(heading)))
    return Co2Column(found[0], shared=bool(names.VALUE.search(header.names[found[0]])) and _labelled(header))


def _found(header: Header, name: str, taken: set[int]) -> Co2Column:
    free = [index for index in range(len(header.headings)) if index not in taken]
    if named := [index for index in free if names.names_co2(header.headings[index])]:
        return _best_named(header, named, name)
    free = [index for index in free if not names.names_estimate(header.headings[index])]
    if (values := header.matching(names.VALUE)) and _labelled(header):
        return Co2Column(values[0], shared=True)
    known = (
        names.TEMPERATURE,
        names.HUMIDITY,
        names.PRESSURE,
        names.OTHER_GAS,
        names.COUNTER,
        names.IDENTITY,
    )
    free = [
        index
        for index in free
        if header.numbers(index) and not any(p.search(header.names[index]) for p in known)
    ]
    in_ppm = [index for index in free if names.PPM.search(unit_of(header, index))]
    likely = in_ppm or [i for i in free if _LIKE_CO2_PPM[0] <= median(header.numbers(i)) <= _LIKE_CO2_PPM[1]]
    if len(likely) == 1 and (_BARE_PPM.search(header.names[likely[0]]) or not header.names[likely[0]]):
        return Co2Column(
            likely[0], warnings=(Message("logs.co2_assumed", column=shown(header.title(likely[0]))),)
        )
    if estimates := [i for i in header.matching(names.CO2) if names.names_estimate(header.headings[i])]:
        raise InputError(
            Message("logs.only_estimate", name=name, column=shown(header.headings[estimates[0]]))
        )
    if choices := [header.title(index) for index in likely]:
        raise AmbiguousLogError(
            Message("logs.co2_unnamed", name=name, choices=listed(choices)), "column", choices
        )
    raise InputError(
        Message("logs.no_co2", name=name, columns=listed(map(header.title, range(len(header.names)))))
    )


def _labelled(header: Header) -> bool:
    """Whether some column could say what each row's value is of."""
    texts = (cell for row in header.sample for cell in row)
    kinds = (names.CO2, names.TEMPERATURE, names.HUMIDITY, names.PRESSURE)
    return "entity id" in header.names or any(k.search(names.words(text)) for text in texts for k in kinds)


def _best_named(header: Header, named: list[int], name: str) -> Co2Column:
    def merit(index: int) -> tuple[bool, ...]:
        heading = header.names[index]
        return (
            bool(header.numbers(index)) or not header.cells(index),
            not names.OUTDOORS.search(heading),
            bool(header.cells(index)),
            not names.EXTREME.search(heading),
            bool(names.CORRECTED.search(heading)),
        )

    best = [index for index in named if merit(index) == max(map(merit, named))]
    bare = [index for index in best if _BARE_CO2.search(header.names[index])]
    if len(best) > 1 and (len(bare) != 1 or any(_NUMBERED.search(header.names[index]) for index in best)):
        choices = [header.title(index) for index in best]
        raise AmbiguousLogError(
            Message("logs.several_columns", name=name, choices=listed(choices)), "column", choices
        )
    index = (bare or best)[0]
    column, warnings = shown(header.headings[index]), []
    if others := [header.title(other) for other in best if other != index]:
        warnings.append(Message("logs.other_columns", column=column, choices=listed(others)))
    if names.OUTDOORS.search(header.names[index]):
        warnings.append(Message("logs.outdoor_column", column=column))
    return Co2Column(index, warnings=tuple(warnings))
