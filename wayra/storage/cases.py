"""The site's case counts and what staff say about them, each as one of the site's values.

Other regions are kept apart from the site's own, which is read with every look at the rooms.
"""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from sqlalchemy import Connection

from wayra.core.cases import CaseSeries, Correction, Measure
from wayra.core.messages import Message
from wayra.core.site_cases import Assumptions, Refresh, SiteCases, TypedPrevalence
from wayra.storage.site_values import get_value, set_value
from wayra.storage.sql import nullable

_OWN, _PEERS, _ASSUMED, _TYPED, _REFRESH = (
    f"cases.{name}" for name in ("own", "peers", "assumptions", "typed", "refresh")
)
_ARRAYS = ("new_cases", "report_days", "new_deaths", "active")
_CORRECTIONS = TypeAdapter(tuple[Correction, ...])
_REFRESHES = TypeAdapter(Refresh)


def load_cases(connection: Connection) -> SiteCases | None:
    if (stored := get_value(connection, _OWN)) is None:
        return None
    return SiteCases(
        series=_series(stored["series"]),
        source=Message.from_json(stored["source"]),
        loaded_s=stored["loaded_s"],
        notes=tuple(map(Message.from_json, stored["notes"])),
    )


def load_peers(connection: Connection) -> list[CaseSeries]:
    """The largest regions of the same file, which may include the site's own."""
    return [_series(stored) for stored in get_value(connection, _PEERS) or ()]


def save_cases(connection: Connection, cases: SiteCases, peers: Sequence[CaseSeries] | None = None) -> None:
    """None leaves the peers as they are."""
    stored = {
        "series": _series_json(cases.series),
        "source": cases.source.to_json(),
        "loaded_s": cases.loaded_s,
        "notes": [note.to_json() for note in cases.notes],
    }
    set_value(connection, _OWN, stored)
    if peers is not None:
        set_value(connection, _PEERS, [_series_json(series) for series in peers])


def clear_cases(connection: Connection) -> None:
    for name in (_OWN, _PEERS, _REFRESH):
        set_value(connection, name, None)


def load_assumptions(connection: Connection) -> Assumptions:
    return Assumptions.parse(get_value(connection, _ASSUMED) or {})


def save_assumptions(connection: Connection, assumptions: Assumptions) -> None:
    set_value(connection, _ASSUMED, assumptions.model_dump(mode="json"))


def load_typed(connection: Connection) -> TypedPrevalence | None:
    stored = get_value(connection, _TYPED)
    return None if stored is None else TypedPrevalence.parse(stored)


def save_typed(connection: Connection, typed: TypedPrevalence | None) -> None:
    set_value(connection, _TYPED, typed and typed.model_dump(mode="json"))


def load_refresh(connection: Connection) -> Refresh | None:
    stored = get_value(connection, _REFRESH)
    return None if stored is None else _REFRESHES.validate_python(stored)


def save_refresh(connection: Connection, refresh: Refresh) -> None:
    set_value(connection, _REFRESH, _REFRESHES.dump_python(refresh, mode="json"))


def _series_json(series: CaseSeries) -> dict[str, object]:
    stored = asdict(series)
    arrays = {name: list(nullable(stored[name])) for name in _ARRAYS if stored[name] is not None}
    corrections = _CORRECTIONS.dump_python(series.corrections, mode="json")
    return stored | arrays | {"start": str(series.start), "corrections": corrections}


def _series(stored: dict[str, Any]) -> CaseSeries:
    rebuilt: dict[str, Any] = {
        "start": date.fromisoformat(stored["start"]),
        "corrections": _CORRECTIONS.validate_python(stored["corrections"]),
        "measure": Measure(stored["measure"]),
        **{name: np.array(stored[name], float) for name in _ARRAYS if stored[name] is not None},
    }
    return CaseSeries(**stored | rebuilt)
