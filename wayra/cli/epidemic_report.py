"""What `wayra epidemic` finds beside a model's curves, as JSON and as text for people."""

from dataclasses import asdict, dataclass, field, replace

from wayra.cli.output import print_json, print_table, warn
from wayra.core.cases import CaseSeries
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.models.epidemic.integrator import Course
from wayra.models.epidemic.q_exponential import fit_peak
from wayra.models.epidemic.seir import Sair, Seir
from wayra.models.epidemic.sir import Sir
from wayra.models.epidemic.sirasd import QUARANTINE, Sirasd, search_quarantine
from wayra.models.epidemic.sirasd_fit import SirasdFit, fit_sirasd

_ROWS_SHOWN = 12
_COMPARTMENTS = ("susceptible", "exposed", "asymptomatic", "infected", "recovered", "dead")

AnyModel = Sirasd | Sir | Seir | Sair


@dataclass
class Findings:
    """What a run found beside its curves: as JSON keys, and as sentences."""

    keys: dict[str, object] = field(default_factory=dict)
    sentences: list[Message] = field(default_factory=list)
    fit: SirasdFit | None = None


def add_fit(series: CaseSeries, assumed: Sirasd, findings: Findings, *, keep_population: bool) -> Sirasd:
    if not keep_population:
        if series.population is None:
            raise InputError(Message("epidemic.needs_population"))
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


def add_quarantine(model: Sirasd, length: int, findings: Findings) -> None:
    search = search_quarantine(model, replace(QUARANTINE, length_days=length))
    tried = [
        {"start_day": d, "peak_day": p.day, "peak_infected": p.infected} for d, p in search.peaks.items()
    ]
    findings.keys["quarantine"] = {"best_start_day": (day := search.best_start_day), "starts": tried}
    if day is None:
        findings.sentences.append(Message("epidemic.no_best_quarantine", length=length))
    else:
        peaks = {"without": search.without.infected, "infected": search.peaks[day].infected}
        findings.sentences.append(Message("epidemic.best_quarantine", length=length, day=day, **peaks))


def add_limits(model: AnyModel, course: Course, findings: Findings) -> None:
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


def print_course_json(model: AnyModel, course: Course, findings: Findings) -> None:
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


def print_course_text(model: AnyModel, course: Course, findings: Findings) -> None:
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
