"""`wayra epidemic`: the compartment models, their scenarios, and a fit to the user's own counts."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from wayra.cli.case_files import Column, CountKind, Order, Population, Region, Until, open_cases, parse_until
from wayra.cli.options import EPIDEMICS, AsJson
from wayra.cli.output import print_json, print_table, warn
from wayra.core.cases import CaseSeries
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.ingest.cases import ReadOptions
from wayra.models.epidemic.integrator import Course
from wayra.models.epidemic.q_exponential import fit_peak
from wayra.models.epidemic.seir import Sair, Seir
from wayra.models.epidemic.sir import Sir
from wayra.models.epidemic.sirasd import PRESETS, Sirasd, search_quarantine
from wayra.models.epidemic.sirasd_fit import SirasdFit, fit_sirasd

PANEL = EPIDEMICS

_DEFAULT_PRESET = "bolivia-2020"
_ROWS_SHOWN = 12
_COMPARTMENTS = ("susceptible", "exposed", "asymptomatic", "infected", "recovered", "dead")

AnyModel = Sirasd | Sir | Seir | Sair


class Model(StrEnum):
    SIRASD = "sirasd"
    SIR = "sir"
    SEIR = "seir"
    SAIR = "sair"


_PRESETS: dict[Model, Mapping[str, AnyModel]] = {
    Model.SIRASD: PRESETS,
    Model.SIR: {_DEFAULT_PRESET: Sir()},
    Model.SEIR: {_DEFAULT_PRESET: Seir(), "bolivia-2020-quarantine": Seir(r0=2.4)},
    Model.SAIR: {_DEFAULT_PRESET: Sair()},
}


@dataclass
class _Findings:
    """What a run found beside its curves: as JSON keys, and as sentences."""

    keys: dict[str, object] = field(default_factory=dict)
    sentences: list[Message] = field(default_factory=list)
    fit: SirasdFit | None = None


def command(
    model: Annotated[Model, typer.Argument(help="The model.")],
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"For sirasd: {', '.join(PRESETS)}.")
    ] = None,
    population: Population = None,
    days: Annotated[int | None, typer.Option(metavar="N", help="How many days to run.")] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Any parameter, such as r0=2.4.")
    ] = None,
    phase: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DAY:FORMAL:INFORMAL", help="Non-compliance from a day on; replaces the preset's."
        ),
    ] = None,
    best_quarantine: Annotated[
        int | None, typer.Option(metavar="DAYS", min=1, max=365, help="Find when to start one this long.")
    ] = None,
    fit: Annotated[Path | None, typer.Option(metavar="FILE", help="Fit sirasd to these case counts.")] = None,
    region: Region = None,
    until: Until = None,
    column: Column = None,
    counts: CountKind = None,
    date_order: Order = None,
    as_json: AsJson = False,
) -> None:
    """Run an epidemic model: a scenario, the best day for a quarantine, or a fit to your own counts."""
    if model is not Model.SIRASD:
        _refuse_any("epidemic.sirasd_only", phase=phase, best_quarantine=best_quarantine, fit=fit)
    if fit is None:
        _refuse_any(
            "epidemic.fit_only",
            region=region,
            until=until,
            column=column,
            counts=counts,
            date_order=date_order,
        )
    changes = _changes(settings or [], phase or [], population=population, days=days)
    chosen, findings = _preset(model, preset).changed(**changes), _Findings()
    if fit is not None and isinstance(chosen, Sirasd):
        cases = open_cases(fit, ReadOptions(column=column, counts=counts, date_order=date_order))
        # Bolivia's quarantines are assumed of the user's data only when its preset is named.
        assumed = chosen if preset or phase else chosen.changed(phases=[])
        series = cases.series(region, until=parse_until(until))
        chosen = _fitted(series, assumed, findings, keep_population=bool(preset) or "population" in changes)
        chosen = chosen.changed(days=changes.get("days", chosen.days))
    if best_quarantine is not None and isinstance(chosen, Sirasd):
        _search(chosen, best_quarantine, findings)
    course = chosen.run()
    _add_limits(chosen, course, findings)
    (_print_json if as_json else _print_text)(chosen, course, findings)


def _refuse_any(key: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(Message(key, option=f"--{name.replace('_', '-')}"))


def _preset(model: Model, name: str | None) -> AnyModel:
    presets = _PRESETS[model]
    if name is not None and name not in presets:
        raise InputError(
            Message("epidemic.unknown_preset", model=model, preset=name[:60], choices=", ".join(presets))
        )
    return presets[name or _DEFAULT_PRESET]


def _changes(settings: Sequence[str], phases: Sequence[str], **named: float | None) -> dict[str, object]:
    changes: dict[str, object] = {name: value for name, value in named.items() if value is not None}
    for text in settings:
        name, value = _split(text, "=", "--set", "r0=2.4")
        changes[name.replace("-", "_")] = value
    if phases:
        parts = (_split(text, ":", "--phase", "27:0.8:0.9") for text in phases)
        changes["phases"] = [dict(zip(("day", "formal", "informal"), part, strict=True)) for part in parts]
    return changes


def _split(text: str, mark: str, option: str, example: str) -> list[str]:
    if text.count(mark) != example.count(mark):
        raise InputError(Message("epidemic.bad_option", text=text[:60], option=option, example=example))
    return [part.strip() for part in text.split(mark)]


def _fitted(series: CaseSeries, assumed: Sirasd, findings: _Findings, *, keep_population: bool) -> Sirasd:
    if not keep_population:
        if series.population is None:
            raise InputError(Message("epidemic.needs_population", region=series.region))
        assumed = assumed.changed(population=series.population)
    findings.fit = fit = fit_sirasd(series, assumed)
    warnings = [*(correction.message for correction in series.corrections), *fit.warnings]
    for warning in warnings:
        warn(warning)
    findings.keys["warnings"] = [str(warning) for warning in warnings]
    findings.keys["fit"] = {
        "region": series.region,
        "start": str(fit.start),
        "days": fit.days_fitted,
        "parameters": {name: asdict(estimate) for name, estimate in fit.parameters.items()},
        "not_fixed": fit.not_fixed,
        "misfit": fit.misfit,
    }
    findings.sentences.append(
        Message("epidemic.fitted", days=fit.days_fitted, region=series.region, date=str(fit.start))
    )
    if check := fit_peak(series):
        day, active = check.peak_day, check.curve.peak_active
        findings.keys["q_exponential"] = asdict(check.curve) | {
            "peak_day": asdict(day),
            "peak_active": active,
        }
        sentence = Message("epidemic.cross_check", day=day.value, low=day.low, high=day.high, active=active)
    else:
        findings.keys["q_exponential"], sentence = None, Message("epidemic.no_cross_check")
    findings.sentences.append(sentence)
    return fit.model


def _search(model: Sirasd, length: int, findings: _Findings) -> None:
    search = search_quarantine(model, length_days=length)
    tried = [
        {"start_day": d, "peak_day": p.day, "peak_infected": p.infected} for d, p in search.peaks.items()
    ]
    findings.keys["quarantine"] = {"best_start_day": (day := search.best_start_day), "starts": tried}
    if day is None:
        findings.sentences.append(Message("epidemic.no_best_quarantine", length=length))
    else:
        peaks = {"without": search.without.infected, "infected": search.peaks[day].infected}
        findings.sentences.append(Message("epidemic.best_quarantine", length=length, day=day, **peaks))


def _add_limits(model: AnyModel, course: Course, findings: _Findings) -> None:
    if isinstance(model, Seir):
        days = {"beds": model.beds_run_out(course), "ventilators": model.ventilators_run_out(course)}
        for name, day in days.items():
            findings.keys[f"{name}_run_out_day"] = day
            findings.sentences.append(
                Message(f"epidemic.{name}_last")
                if day is None
                else Message(f"epidemic.{name}_run_out", day=day)
            )
    elif isinstance(model, Sair):
        growth, immune = model.growth_per_day(), model.immune_share_for_stability
        findings.keys |= {"stable": not immune, "growth_per_day": growth}
        findings.sentences.append(
            Message("epidemic.unstable", growth=growth, immune=immune)
            if immune
            else Message("epidemic.stable")
        )


def _print_json(model: AnyModel, course: Course, findings: _Findings) -> None:
    if course.still_rising:
        warn(Message("epidemic.still_rising", **asdict(course.peak)))
    series = {name: values.tolist() for name, values in course.series.items()}
    print_json(
        {
            "peak_day": course.peak.day,
            "peak_infected": course.peak.infected,
            "series": {"day": list(range(model.days + 1))} | series,
            "peaks": [asdict(peak) for peak in course.peaks],
            "parameters": model.model_dump(),
        }
        | findings.keys
    )


def _print_text(model: AnyModel, course: Course, findings: _Findings) -> None:
    print(Message("epidemic.still_rising" if course.still_rising else "epidemic.peak", **asdict(course.peak)))
    others = [Message("epidemic.other_peak", **asdict(peak)) for peak in course.peaks if peak != course.peak]
    print(*others, *findings.sentences, Message("epidemic.scenario"), "", sep="\n")
    if fit := findings.fit:
        parameters = [
            (
                name,
                Message("epidemic.figure", value=estimate.value),
                Message("epidemic.figure_range", low=estimate.low, high=estimate.high),
                Message("epidemic.no" if name in fit.not_fixed else "epidemic.yes"),
            )
            for name, estimate in fit.parameters.items()
        ]
        print_table(
            [Message(f"epidemic.{h}") for h in ("parameter", "value", "interval", "from_data")], parameters
        )
        print()
    names = [name for name in _COMPARTMENTS if name in course.series]
    days = sorted({*range(0, model.days + 1, max(model.days // _ROWS_SHOWN, 1)), course.peak.day})
    rows = [(day, *(Message("epidemic.whole", value=course.series[n][day]) for n in names)) for day in days]
    print_table([Message(f"epidemic.{name}") for name in ("day", *names)], rows)
