"""What microcontroller sketches print: labelled numbers or JSON, one line at a time.

A number is taken for CO2 only directly after a label that says so. Estimates (eCO2), thresholds, errors and
banners that merely mention CO2 give nothing.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

from wayra.core.text import without_accents
from wayra.core.units import fahrenheit_to_celsius

_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_NUMBER = r"[-+]?\d+(?:[.,]\d+)*"
_UNIT = r"pp[mb]|% ?rh|%|[°*o]? ?[cf]|m?v|m?s|sec(?:ond)?s?|seg(?:undos)?|min(?:ut[eo]s)?"
# A number that is no part of a word, label, date or time, and the unit behind it.
_VALUE = re.compile(
    rf"(?<![\w.])(?<![a-z]-)(?P<number>(?>{_NUMBER}))(?! ?[:=]|[/-]\d)"
    rf"(?: ?(?P<unit>{_UNIT})(?!\w| ?[:=])|i?(?!\w))"  # the i is InfluxDB's mark of a whole number
)
_VALUE_FIRST = re.compile(rf"\s*({_NUMBER}) ?ppm (?:of |de )?co2\s*")
_NOT_READY = re.compile(r"(?:warming(?: up)?|preheating|calentando)\b(?! ?[:=].{0,2}\b(?:0|no|false))")
_WORD = re.compile(r"[^\W_]+|%")
_CLAUSE = re.compile(r"[,;|\t]")

_CO2 = {"co2", "rco2", "co2ppm", "ppmco2", "co2value", "carbondioxide", "dioxide", "carbono"}
_TEMPERATURE = {"t", "temp", "temperature", "temperatura", "tempc", "tempf"}
_HUMIDITY = {"h", "rh", "hr", "hum", "humid", "humidity", "humedad"}
# All that may stand between the name of a quantity and its value.
_NEUTRAL = {
    *("ppm", "c", "f", "oc", "deg", "degc", "celsius", "fahrenheit", "%", "pct", "rh"),
    *("in", "en", "is", "es"),
    *("value", "valor", "level", "nivel", "reading", "lectura", "concentration", "concentracion", "conc"),
    *("relativa", "actual", "measured", "medido", "sending", "state"),
}
# Words before the name that make the value something other than the present measurement.
_OTHER = re.compile(
    r"e|eq|equiv\w*|est|estim\w*|sgp\d*|ccs811|ens16\d|bme68\d|mq\w*|raw|min|max|m(?:in|ax)im\w+|avg|average"
    r"|mean|promedio|peak|threshold|umbral|limite?|alarma?|target|set|setting|range|rango|baseline|offset"
    r"|calibra\w*|reference|error|failed|invalid|outdoor|exterior|delta"
)


@dataclass(frozen=True)
class Values:
    co2_ppm: float | None = None
    temperature_c: float | None = None
    humidity_pct: float | None = None


@dataclass(frozen=True)
class _Labelled:
    words: list[str]
    number: str
    unit: str = ""


def decode(line: bytes, field: str | None = None) -> Values:
    """`field` replaces the usual CO2 labels: another label, or a position from 1 among bare numbers."""
    text = _fold(_COLOUR.sub("", line.decode("utf-8", "replace")))
    if field and field.isdecimal():
        return Values(_column(text, int(field)))
    pairs = list(_json_pairs(text) if text.lstrip().startswith("{") else _text_pairs(text))
    co2 = (p for p in pairs if (_has_label(p, field) if field else _names(p, _CO2)) and _in_ppm(p))
    return Values(
        next((_ppm(p.number) for p in co2), None),
        next((_celsius(p) for p in pairs if _names(p, _TEMPERATURE)), None),
        next((_decimal(p.number) for p in pairs if _names(p, _HUMIDITY)), None),
    )


def printable(line: bytes) -> str:
    """The start of a line, safe to show on a terminal."""
    text = _COLOUR.sub("", line.decode("utf-8", "replace"))
    return "".join(c if c.isprintable() else " " for c in text[:80]).strip()


def _fold(text: str) -> str:
    """Lower case without accents, and CO₂ as co2."""
    return without_accents(text).lower()


def _text_pairs(text: str) -> Iterator[_Labelled]:
    if _NOT_READY.search(text):
        return
    if value := _VALUE_FIRST.fullmatch(text):
        yield _Labelled(["co2"], value[1])
    start = 0
    for value in _VALUE.finditer(text):
        label = _CLAUSE.split(text[start : value.start()].rstrip(",;\t "))[-1]
        if not re.search("[<>\ufffd]", label + text[value.end() : value.end() + 1]):
            yield _Labelled(_WORD.findall(label), value["number"], value["unit"] or "")
        start = value.end()


def _json_pairs(text: str) -> Iterator[_Labelled]:
    try:
        yield from _leaves(json.loads(text), "")
    except (ValueError, RecursionError):
        # Python prints a dictionary with single quotes. A line cut short gives nothing.
        if text.rstrip().endswith("}") and '"' not in text:
            yield from _text_pairs(text)


def _leaves(node: object, path: str) -> Iterator[_Labelled]:
    if isinstance(node, dict):
        for key, child in node.items():
            yield from _leaves(child, f"{path} {key}")
    elif re.fullmatch(_NUMBER, str(node)):
        yield _Labelled(_WORD.findall(path), f"{node:f}" if isinstance(node, float) else str(node))


def _names(pair: _Labelled, names: set[str]) -> bool:
    words = list(pair.words)
    while words and words[-1] not in names and words[-1] in _NEUTRAL:
        words.pop()
    return bool(words) and words[-1] in names and not any(_OTHER.fullmatch(word) for word in words[:-1])


def _has_label(pair: _Labelled, field: str) -> bool:
    wanted = _WORD.findall(_fold(field))
    spellings = (pair.words, [word for word in pair.words if word not in _NEUTRAL])
    return bool(wanted) and any(words[-len(wanted) :] == wanted for words in spellings)


def _in_ppm(pair: _Labelled) -> bool:
    return pair.unit in ("", "ppm") and not {"%", "pct", "c", "f"} & set(pair.words[1:][-1:])


def _column(text: str, position: int) -> float | None:
    # Commas part the columns unless something else already does; then they are decimal commas.
    cells = re.split(r"\s*;\s*|,?\s+" if re.search(r"[;\s]", text.strip()) else ",", text.strip())
    cell = cells[position - 1] if 0 < position <= len(cells) else ""
    return _ppm(cell) if re.fullmatch(_NUMBER, cell) else None


def _ppm(number: str) -> float | None:
    """1,204 and 1.204 are both 1204: no air holds 1.2 ppm."""
    if grouped := re.fullmatch(r"([1-9]\d?)[.,](\d{3})([.,]\d+)?", number):
        return _decimal("".join(grouped.groups("")))
    return _decimal(number)


def _celsius(pair: _Labelled) -> float | None:
    value = _decimal(pair.number)
    fahrenheit = pair.unit.endswith("f") or pair.words[-1] in ("f", "fahrenheit", "tempf")
    return round(fahrenheit_to_celsius(value), 2) if fahrenheit and value is not None else value


def _decimal(number: str) -> float | None:
    try:
        return float(number.replace(",", "."))
    except ValueError:
        return None
