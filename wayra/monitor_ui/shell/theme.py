"""Colours and icons. `style.css` has the same colours as variables, for HTML."""

from wayra.core.alerts import AlertKind
from wayra.core.assessment import Level

# Four different shapes, so that no level is told by colour alone.
LEVEL_ICONS = {
    Level.GOOD: "check_circle",
    Level.WARNING: "warning",
    Level.HIGH: "dangerous",
    Level.UNKNOWN: "help",
}
ALERT_ICONS = {
    AlertKind.CO2: "cloud",
    AlertKind.RISK: "coronavirus",
    AlertKind.VENTILATION: "air",
    AlertKind.SENSOR: "sensors_off",
}

# For charts: middle tones that stand out from both backgrounds, since a chart is not redrawn at dusk.
BLUE = "#2b8cc4"
ORANGE = "#d9731a"
VIOLET = "#9268d8"
TEAL = "#14a098"
GREY = "#84919c"
LEVEL_COLOURS = {Level.GOOD: "#2f9e5f", Level.WARNING: "#c98500", Level.HIGH: "#e0483e", Level.UNKNOWN: GREY}
SERIES_COLOURS = (BLUE, ORANGE, VIOLET, TEAL, "#d1569a", GREY)

STREAMLIT_THEME: dict[str, object] = {
    "theme.baseRadius": "0.6rem",
    "theme.showWidgetBorder": True,
    "theme.headingFontSizes": ["1.75rem", "1.25rem", "1.1rem", "1rem", "1rem", "1rem"],
    "theme.chartCategoricalColors": list(SERIES_COLOURS),
    "theme.light.primaryColor": "#0f6a9c",
    "theme.light.backgroundColor": "#f5f7f9",
    "theme.light.secondaryBackgroundColor": "#ffffff",
    "theme.light.textColor": "#17242e",
    "theme.light.borderColor": "#d8dfe5",
    "theme.dark.primaryColor": "#2b8cc4",
    "theme.dark.backgroundColor": "#0f161c",
    "theme.dark.secondaryBackgroundColor": "#19232c",
    "theme.dark.textColor": "#e6edf2",
    "theme.dark.borderColor": "#2e3c48",
}
