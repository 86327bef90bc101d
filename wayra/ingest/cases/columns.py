"""Which columns hold the counts, and which the names of places."""

from dataclasses import dataclass

from wayra.core.cases import Measure
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.ingest.cases import names
from wayra.ingest.cases.grid import Grid
from wayra.ingest.cases.options import Counts

_CALENDAR = names.DATE | names.WEEK | names.YEAR | {"month", "mes", "index", "unnamed", "nro"}


@dataclass(frozen=True, kw_only=True)
class Columns:
    """`places` go from the largest kind to the smallest; `labels` are the other columns of text."""

    places: list[int]
    labels: list[int]
    code: int | None
    population: int | None


def describing_columns(grid: Grid) -> Columns:
    levels = {i: level for i in grid.texts if (level := names.place_level(grid.headings[i])) is not None}
    places = sorted(levels, key=levels.__getitem__)
    codes = [i for i in grid.texts if names.is_code(grid.headings[i])]
    labels = [i for i in grid.texts if i not in levels and i not in codes] + codes
    if grid.dates and not places:
        places = labels[:1]
    return Columns(
        places=places,
        labels=[i for i in labels if i not in places],
        code=next(iter(codes), None),
        population=next((i for i in grid.numbers if names.is_population(grid.headings[i])), None),
    )


def count_columns(grid: Grid, wanted: str | None, *, one_only: bool) -> dict[Measure, int]:
    """The column of each measure. Empty if every column of numbers is a region, which `one_only` forbids."""
    found: dict[Measure, int] = {}
    for measure in Measure:
        named = [i for i in grid.numbers if names.measure_of(grid.headings[i]) is measure]
        if best := _plainest(grid, named):
            found[measure] = best[0]
            if measure is Measure.CASES and len(best) > 1 and wanted is None:
                raise InputError(_choose(grid, best))
    if wanted is not None:
        chosen = [i for i in grid.numbers if names.fold(grid.headings[i]) == names.fold(wanted)]
        if not chosen:
            raise InputError(_choose(grid, grid.numbers))
        return found | {Measure.CASES: chosen[0]}
    if Measure.CASES in found or not (found or one_only):
        return found
    unexplained = [i for i in region_columns(grid) if i not in found.values()]
    if len(unexplained) != 1 or (found and not names.says_total(grid.headings[unexplained[0]])):
        raise InputError(_choose(grid, grid.numbers))
    return found | {Measure.CASES: unexplained[0]}


def region_columns(grid: Grid) -> list[int]:
    """The columns of numbers that are not known to be something else."""
    return [
        index
        for index in grid.numbers
        if not names.words(heading := grid.headings[index]) <= _CALENDAR
        and not (names.is_code(heading) or names.is_population(heading) or names.is_derived(heading))
    ]


def _plainest(grid: Grid, columns: list[int]) -> list[int]:
    """A running total comes before new counts, since it carries the later revisions."""

    def rank(index: int) -> tuple[int, int]:
        heading = grid.headings[index]
        stated = names.counts_of(heading)
        running = stated is Counts.CUMULATIVE or (stated is None and names.says_total(heading))
        return names.extra_words(heading), 0 if running else 1 if stated else 2

    best = min(map(rank, columns), default=None)
    return [index for index in columns if rank(index) == best]


def _choose(grid: Grid, columns: list[int]) -> Message:
    if not columns:
        return Message("cases.no_counts", name=grid.table.name)
    return Message("cases.which_column", choices=names.listed(grid.headings[i] for i in columns))
