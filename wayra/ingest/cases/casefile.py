"""A file of case counts that has been read, from which each region's series is cleaned on demand."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from difflib import SequenceMatcher
from functools import cached_property
from itertools import compress
from pathlib import PurePath

import numpy as np

from wayra.core.cases import TOTAL, CaseSeries, Correction, CorrectionKind, Measure
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.series import Floats
from wayra.ingest.cases import names
from wayra.ingest.cases.counting import detect_counts
from wayra.ingest.cases.grid import find_grid
from wayra.ingest.cases.layouts import Place, Sheet, read_sheet
from wayra.ingest.cases.options import Counts, ReadOptions
from wayra.ingest.cases.repair import Repaired, repair
from wayra.ingest.cases.summing import add_up, find_sum
from wayra.ingest.tables import Table, read_tables


def read_cases(data: bytes, name: str, options: ReadOptions | None = None) -> "CaseFile":
    """Of several sheets or packed files, it takes the first that holds cases."""
    tables = sorted(read_tables(data, name), key=lambda t: names.measure_of_file(t.name) is not Measure.CASES)
    refusals = []
    for table in tables:
        try:
            return _case_file(table, name, options or ReadOptions(), chosen=len(tables) > 1)
        except InputError as refusal:
            refusals.append(refusal)
    # A cover sheet's lack of dates says less than what went wrong in the sheet that has them.
    raise min(refusals, key=lambda refusal: refusal.message.key == "cases.no_dates")


@dataclass(frozen=True)
class CaseFile:
    """`notes` are warnings about the file as a whole; each series carries its own corrections."""

    notes: tuple[Message, ...]
    _sheet: Sheet
    _cumulative: dict[Measure, bool]
    _measure: Measure

    @property
    def regions(self) -> list[str]:
        """The main regions in the file's order; those inside them can be asked for too."""
        return [self._name(place) for place in self._main_places]

    def series(self, region: str | None = None, *, until: date | None = None) -> CaseSeries:
        """`region` may be left out if there is only one, and `TOTAL` sums them. Later days than `until` are
        cut before any repair, so the result is what could have been known then.
        """
        place = self._find(region)
        return self._cleaned(place, self._name(place) if place else TOTAL, self._days(until))

    def all_series(self, *, until: date | None = None, most: int | None = None) -> list[CaseSeries]:
        """One for each of `regions`, or for the `most` with the most cases."""
        days, places = self._days(until), self._main_places
        if most is not None:
            places = sorted(places, key=lambda place: -self._total(self._parts(place), days))[:most]
        return [self._cleaned(place, self._name(place), days) for place in places]

    @cached_property
    def _children(self) -> dict[Place, list[Place]]:
        children: dict[Place, dict[Place, None]] = defaultdict(dict)
        for place in self._sheet.values:
            for depth in range(len(place)):
                children[place[:depth]][place[: depth + 1]] = None
        return {parent: list(places) for parent, places in children.items()}

    @cached_property
    def _main_places(self) -> list[Place]:
        """The first level at which the file has more than one place."""
        places: list[Place] = [()]
        while len(places) == 1 and places[0] in self._children:
            places = self._children[places[0]]
        return places

    def _name(self, place: Place) -> str:
        return next((name for name in reversed(place) if name), TOTAL)

    def _find(self, region: str | None) -> Place:
        if region is None:
            if len(self._main_places) > 1:
                raise InputError(Message("cases.which_region", choices=names.listed(self.regions)))
            return self._main_places[0]
        if (wanted := names.fold(region)) == TOTAL:
            return ()
        everywhere = [place for places in self._children.values() for place in places if place[-1]]
        coded = [p for code, p in self._sheet.codes.items() if names.fold(code) == wanted]
        for closeness in range(3):
            if found := [place for place in everywhere if wanted == _forms(place)[closeness]]:
                found = [place for place in found if len(place) == min(map(len, found))]
                if len(found) > 1:
                    choices = names.listed(", ".join(filter(None, reversed(place))) for place in found)
                    raise InputError(Message("cases.ambiguous_region", region=region[:60], choices=choices))
                return found[0]
        if wanted and coded and coded[0] in everywhere + list(self._sheet.values):
            return coded[0]
        nearest = sorted(self.regions, key=lambda r: -SequenceMatcher(None, wanted, names.fold(r)).ratio())
        raise InputError(Message("cases.unknown_region", region=region[:60], choices=names.listed(nearest)))

    def _parts(self, place: Place) -> list[Place]:
        """The rows to add up for a place, without those that are themselves sums of the others."""
        if place in self._sheet.values:
            return [place]
        groups = [self._parts(child) for child in self._children[place]]
        # A group goes by its own name or, where that is blank, by the first name below it.
        named = [next(filter(None, group[0][len(place) :]), "") for group in groups]
        groups = list(compress(groups, (not names.is_aggregate(name) for name in named))) or groups[:1]
        repeated = find_sum(
            [np.nansum([self._sheet.values[p][0] for p in group], axis=0) for group in groups]
        )
        return [part for index, group in enumerate(groups) if index != repeated for part in group]

    def _days(self, until: date | None) -> int:
        days: int = next(iter(self._sheet.values.values())).shape[1]
        start = self._date(0)
        if until is not None and until < start:
            raise InputError(Message("cases.until_too_early", until=str(until), start=str(start)))
        return days if until is None else min(days, (until - start).days + 1)

    def _columns(self, parts: list[Place], measure: Measure, days: int) -> list[Floats]:
        return [self._sheet.values[part][self._sheet.measures.index(measure), :days] for part in parts]

    def _repaired(self, parts: list[Place], measure: Measure, days: int) -> list[Repaired]:
        cumulative = self._cumulative[measure]
        return [repair(column, cumulative=cumulative) for column in self._columns(parts, measure, days)]

    def _total(self, parts: list[Place], days: int) -> int:
        counted = slice(-1, None) if self._cumulative[Measure.CASES] else slice(None)
        columns = self._columns(parts, Measure.CASES, days)
        return round(sum(float(column[np.isfinite(column)][counted].sum()) for column in columns))

    def _cleaned(self, place: Place, region: str, days: int) -> CaseSeries:
        parts, sheet = self._parts(place), self._sheet
        repaired = self._repaired(parts, Measure.CASES, days)
        cases = add_up(repaired)
        corrections = self._corrections([cases], in_part=False)
        if len(parts) > 1:
            corrections += self._corrections(repaired, in_part=True)
        first = int(np.isfinite(self._columns(parts, Measure.CASES, days)).any(axis=0).argmax())
        deaths = active = None
        if Measure.DEATHS in sheet.measures:
            deaths = add_up(self._repaired(parts, Measure.DEATHS, days)).cases[first:]
        if Measure.ACTIVE in sheet.measures:
            active = np.sum(self._columns(parts, Measure.ACTIVE, days), axis=0)[first:]
        populations = [sheet.populations.get(part, np.nan) for part in parts]
        return CaseSeries(
            region=region,
            start=self._date(first),
            new_cases=cases.cases[first:],
            report_days=cases.report_days[first:],
            cases_total=self._total(parts, days),
            corrections=tuple(corrections),
            population=sum(populations) if np.isfinite(populations).all() else None,
            new_deaths=deaths,
            active=active,
            measure=self._measure,
        )

    def _corrections(self, repaired: list[Repaired], *, in_part: bool) -> list[Correction]:
        return [
            Correction(kind, len(days), self._date(min(days)), self._date(max(days)), in_part)
            for kind in CorrectionKind
            if (days := {day for each in repaired for day in each.corrected[kind]})
        ]

    def _date(self, day: int) -> date:
        return date.fromordinal(self._sheet.first_day + day)


def _forms(place: Place) -> tuple[str, str, str]:
    """A name in full; with its parents, or turned round at its comma; and without what follows "(" or ","."""
    name = place[-1]
    turned = reversed(place) if any(place[:-1]) else reversed(name.split(","))
    return names.fold(name), names.fold(" ".join(turned)), names.fold(name.replace("(", ",").split(",")[0])


def _case_file(table: Table, file_name: str, options: ReadOptions, *, chosen: bool) -> CaseFile:
    sheet = read_sheet(find_grid(table), options)
    title = f"{PurePath(file_name).stem} {table.name}" if not chosen else table.name
    notes = [Message("cases.sheet_chosen", name=table.name)] if chosen else []
    measure = names.measure_of(sheet.headings[0]) if sheet.headings[0] else names.measure_of_file(title)
    if measure not in (None, Measure.CASES):
        notes.append(Message("cases.not_cases", name=sheet.headings[0] or table.name))
    cumulative: dict[Measure, bool] = {}
    for row, (counted, heading) in enumerate(zip(sheet.measures, sheet.headings, strict=True)):
        if counted in (Measure.CASES, Measure.DEATHS):
            counts, certain = options.counts, True
            if counts is None:
                columns = [values[row] for values in sheet.values.values()]
                counts, certain = detect_counts(columns, heading=heading, file_name="" if row else title)
            cumulative[counted] = counts is Counts.CUMULATIVE
            if not certain and counted is Measure.CASES:
                notes.append(Message(f"cases.assumed_{counts}"))
    return CaseFile((*notes, *sheet.notes), sheet, cumulative, measure or Measure.CASES)
