"""What headings mean, in English and Spanish and as devices abbreviate them."""

import re
from contextlib import suppress
from functools import lru_cache

from wayra.core.text import without_accents


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case words without accents or punctuation: `CO₂(ppm)` and `co2__ppm` both give `co2 ppm`."""
    with suppress(UnicodeError):  # UTF-8 that a spreadsheet opened as Windows text and saved again
        text = text.encode("cp1252").decode()
    text = re.sub(r"\((?:LGR|SEN) S/N.*", "", text)  # HOBOware's serial numbers and free label
    text = without_accents(re.sub("[°º˚]", " ", text).replace("%", " pct "))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    # A code page without the subscript turns CO₂ into CO?, and people type a zero for the O.
    text = re.sub(r"\b(?:co\?|c02(?!\d)|co[ _]2(?!\d))", "co2", text)
    return " ".join(re.findall(r"[^\W_]+", text))


def _any_word(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(alternatives.split())})\b".replace("_", " ?"))


CO2 = re.compile(
    r"co2(?!\d\d)|carbon ?dioxi?de?|dioxido (?:de )?carbono|anhidrido carbonico|kohlen(?:stoff)?dioxid"
    r"|dioxyde de carbone|anidride carbonica|kooldioxide|二氧化碳|二酸化炭素"
)
# These gas sensors guess CO2 from other vapours; the guess says nothing about breath.
_CHIPS = r"sgp\w* ccs_811\w* ens_16\w* bsec\w* bme_68\w* mq_\d+\w* iaq_core"
ESTIMATING_CHIP = _any_word(_CHIPS)
ESTIMATE = _any_word(
    rf"{_CHIPS} e_co2\w* co2_e co2_eq\w* eq_co2 t?voc_co2 \w*equiv\w* est co2est\w* estim\w* predic\w*"
    r" forecast\w* pronost\w* fitted model+ed"
)
# These may also be part of a device's name, as in `Temperature monitor CO2 (ppm)`.
_OTHER_QUANTITY = _any_word(r"temp\w* hum\w* rh press\w* presion batter\w* bateria signal rssi quality time")
_ABOUT_CO2 = _any_word(
    r"baseline alarm\w* alert\w* threshold umbral status estado set_point consigna limit\w* volts? voltage mv"
    r" calibration calibracion abc asc index indice score excess exceso delta diff\w* rate tasa emis+ion\w*"
    r" offset flag error std stdev sd count adc id$ ppb.*ppm ppm.*ppb"
)
OUTDOORS = _any_word(r"out outdoors? outside ext exterior externa? afuera background supply weather")
EXTREME = _any_word(r"min max minim\w+ maxim\w+ peak pico raw bruto uncorrected uncompensated unfiltered")
CORRECTED = _any_word(r"corrected corregid[oa] compensated compensad[oa]")
PPM = _any_word("ppmv?")
OTHER_GAS = _any_word(r"co t?vocs? b_voc cov no2? nox o3 ozon[eo] so2 ch4 nh3 h2s? o2 hcho lpg monoxid[eo]")
VOC = _any_word(r"t?vocs?")
VALUE = re.compile(r"^(?:state|value|valor|reading|lectura|medicion|measurement value|mean)$")
QUANTITY = re.compile(r"^(?:field|measurement|metric|parameter|parametro|variable|magnitud|type|tipo)$")

TEMPERATURE = _any_word(r"temp\d? temperatur\w* tmp atmp temp[cf] t_[cfk] ^t$")
HUMIDITY = _any_word(r"hum\d? humid\w* humedad\w* rh\d? rhum hr_pct ^hr$ \w*feucht\w*")
PRESSURE = _any_word(r"pressure presion pressao pression press? baro\w* \w*druck hpa mbar")
NOT_ROOM_AIR = _any_word(
    r"dew\w* rocio heat index feels sensacion abs\w* cpu board chip core set_point offset wet water agua"
    r" soil suelo sea mar slp msl qnh reduced diff\w* static duct vapou?r sound unit ratio score"
)
SEA_LEVEL = _any_word(r"rel relative relativa")  # weather stations' word for pressure reduced to sea level

TIME = _any_word(
    r"\w*time\w* \w*date\w* \w*fecha\w* horas? tiempo ts epoch unix\w* utc recorded created\w* last_changed"
    r" last_updated when momento instante marca zeit\w* uhrzeit datum heure data dia day"
)
ELAPSED = _any_word(r"elapsed transcurrid\w+ up_time run_time millis duration duracion")
COUNTER = re.compile(r"^(?:t|sample|muestra|index|indice|n|no|nro|num|count|step|paso)(?: (?:no|number))?$")
ZONE = _any_word(r"time_zone tz zona_horaria huso utc_offset")
SECONDS_IN = (
    (_any_word("ms msec millis milliseconds? milisegundos?"), 0.001),
    (_any_word("s secs? seconds? seg segundos?"), 1.0),
    (_any_word("mins? minutes? minutos?"), 60.0),
    (_any_word("h hrs? hours? horas"), 3600.0),
    (_any_word("days dias"), 86400.0),
)
OTHER_MOMENT = _any_word(r"sent received recibid[oa] upload\w* export\w* download\w* inserted end fin")
DATE_PARTS = tuple(re.compile(f"^(?:{part})$") for part in ("year|yyyy|yr|ano|anio", "month|mes", "day|dia"))
CLOCK_PARTS = tuple(
    re.compile(f"^(?:{part})$")
    for part in ("hours?|hr|hh|horas?", "min|minut[eo]s?", "se[cg]|seconds?|segundos?")
)

_DEVICES = (
    "sensor|device|serial|serialno|serie|mac|entity|node|nodo|logger|monitor|dispositivo|equipo|medidor|eui"
)
_PLACES = (
    "room|classroom|class|location|site|station|zone|space|venue|vehicle|bus|ride|visit|topic|source|name|id"
    "|sala|aula|salon|clase|curso|ambiente|ubicacion|lugar|sitio|estacion|zona|vehiculo|viaje|nombre|unit|unidad"
)
_NAMING = r"^(?:(?:id|nombre|numero|codigo) (?:del? )?(?:la )?)?(?:{})(?: ?(?:id|name|no|number|sn))?$"
DEVICE = re.compile(_NAMING.format(_DEVICES))
IDENTITY = re.compile(_NAMING.format(f"{_DEVICES}|{_PLACES}") + "| id$")

UNITS = r"ppmv?|ppb|%\s*(?:rh|hr)?|[°º]?\s*[cf]|k|[hk]?pa|mbar|mb|mmhg|inhg|atm"


def names_co2(text: str) -> bool:
    """Whether a heading or a label stands for measured CO2 itself."""
    name = words(text)
    _, *after = CO2.split(name)
    if not after or ESTIMATE.search(name) or _ABOUT_CO2.search(name):
        return False
    return not _OTHER_QUANTITY.search(after[-1])


def names_estimate(text: str) -> bool:
    return bool(ESTIMATE.search(words(text)))
