"""How fast airborne quanta are lost other than by ventilation."""

from wayra.core.people import Pathogen

# Velarde et al. 2020: SARS-CoV-2 indoors at 20 °C and 40 %, and the settling of 1-5 µm particles.
DECAY_PER_H = 0.71
DEPOSITION_PER_H = 0.24

# The regression turns negative in cold, dry air. This is a half-life of 6.43 h, CAiMIRA's cap.
_DECAY_FLOOR_PER_H = 0.108


def decay_per_h(
    pathogen: Pathogen, temperature_c: float | None = None, humidity_pct: float | None = None
) -> float:
    """Loss of infectivity in the dark, by Dabisch et al. 2020 (doi:10.1080/02786826.2020.1829536).

    Conditions are held to the 10-30 °C and 20-70 % that were tested. That study is of SARS-CoV-2
    alone, so other pathogens get the floor, which errs toward a higher risk.
    """
    if pathogen not in (Pathogen.COVID_PAPER, Pathogen.SARS_COV_2):
        return _DECAY_FLOOR_PER_H
    if temperature_c is None or humidity_pct is None:
        return DECAY_PER_H
    warmth = (min(max(temperature_c, 10), 30) - 20.615) / 10.585
    damp = (min(max(humidity_pct, 20), 70) - 45.235) / 28.665
    sunlight = -1
    per_minute = 0.16030 + 0.04018 * warmth + 0.02176 * damp + (0.14369 + 0.02636 * warmth) * sunlight
    return max(60 * per_minute, _DECAY_FLOOR_PER_H)
