"""What headings and region names mean, in English and Spanish, whatever their accents or case."""

import re
from collections.abc import Iterable
from contextlib import suppress

from wayra.core.cases import Measure
from wayra.core.text import without_accents
from wayra.ingest.cases.options import Counts


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_MEASURES = {  # in order of precedence: "active cases" are not cases
    Measure.DEATHS: _set(
        "death deaths dead died deceased fatalities muertes muertos decesos fallecidos fallecimientos "
        "defunciones def obitos"
    ),
    Measure.RECOVERED: _set("recovered recoveries recuperados curados altas"),
    Measure.ACTIVE: _set("active activos activas"),
    Measure.CASES: _set(
        "case cases caso casos confirmed confirmados confirmadas confirm positive positives positivos "
        "incidence incidencia infections infected infectados contagios contagiados"
    ),
}
_NEW = _set("new daily weekly increase incidence nuevos nuevas diario diarios dia semanales incidencia")
_CUMULATIVE = _set("cum cumul cumulative cumulated accumulated acum acumulado acumulados acumuladas")
_TOTAL = _set("total totals totales tot")
_COUNT = _set("i n count counts value valor cantidad numero num number of de")
# Rates, averages and other things that are counted beside the cases.
_DERIVED = _set(
    "per por rate tasa ratio pct percent porcentaje smoothed avg average mean media promedio rolling "
    "million 100k 100000 test tests pruebas hospitalized hosp icu uci suspected sospechosos descartados "
    "probable probables density densidad"
)
DATE = _set("date fecha day dia time data datum timestamp")
WEEK = _set("week semana se epiweek")
YEAR = _set("year ano anio gestion")
START = _set("start starting beginning commencing inicio")
_CODE = _set("code codigo cod iso iso2 iso3 id fips uid")
_POPULATION = _set("population poblacion habitantes pop")
_LEVELS = (  # from the largest kind of place to the smallest
    _set("country countries pais nation"),
    _set("region location entity area place lugar territory jurisdiction ccaa comunidad entidad"),
    _set("state estado department departamento depto"),
    _set("province provincia"),
    _set("county admin2 municipality municipio comuna city ciudad district distrito canton localidad"),
)
_AGGREGATE = re.compile(
    r"(grand )?total\b.*|.* total|all( ages| regions)?|todos|todas|suma?|na[ct]ional|world\b.*|mundo|global"
    r"|africa|asia( excl.*)?|europe|european union.*|(north|south) america|oceania|.* income( countries)?"
)


def fold(name: str) -> str:
    """Lower-case words without accents or punctuation, for comparing names."""
    with suppress(UnicodeError):  # UTF-8 that was once opened as Windows text
        name = name.encode("cp1252").decode()
    return " ".join(re.findall(r"[^\W_]+", without_accents(name).casefold()))


def words(heading: str) -> frozenset[str]:
    return _set(fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)))


def measure_of(heading: str) -> Measure | None:
    found = words(heading)
    if found & _DERIVED:
        return None
    named = next((measure for measure, names in _MEASURES.items() if found & names), None)
    # "New" or "Acumulado" alone can only mean cases; "Total" alone may be a sum of regions.
    bare = found <= _NEW | _CUMULATIVE | _TOTAL | _COUNT and found - _TOTAL - DATE
    return named or (Measure.CASES if bare else None)


def measure_of_file(name: str) -> Measure:
    found = words(name)
    others = [measure for measure, names in _MEASURES.items() if found & names]
    return (
        others[0]
        if others and (others[0] is Measure.ACTIVE or Measure.CASES not in others)
        else Measure.CASES
    )


def counts_of(name: str) -> Counts | None:
    """Only what the name states outright: "total" is also used for a day's sum."""
    found = words(name)
    if found & _CUMULATIVE:
        return Counts.CUMULATIVE
    return Counts.NEW if found & _NEW else None


def says_total(heading: str) -> bool:
    return bool(words(heading) & _TOTAL)


def extra_words(heading: str) -> int:
    """How many words narrow a count down, as in "cases with symptoms"."""
    return len(words(heading).difference(_NEW, _CUMULATIVE, _TOTAL, _COUNT, *_MEASURES.values()))


def is_code(heading: str) -> bool:
    return bool(words(heading) & _CODE)


def is_population(heading: str) -> bool:
    return bool(words(heading) & _POPULATION) and not words(heading) & _DERIVED


def is_derived(heading: str) -> bool:
    return bool(words(heading) & _DERIVED)


def place_level(heading: str) -> int | None:
    found = words(heading)
    if found & (_CODE | {"who", "type", "tipo"}):
        return None
    return next((level for level, names in enumerate(_LEVELS) if found & names), None)


def is_aggregate(region: str) -> bool:
    return bool(_AGGREGATE.fullmatch(fold(region)))


def listed(names: Iterable[str], most: int = 30) -> str:
    shown = [name[:60] for name in names]
    return "; ".join(shown[:most]) + ("; …" if len(shown) > most else "")
