"""Text as it is compared."""

import unicodedata


def without_accents(text: str) -> str:
    """Subscripts and other variants become plain too: `Dióxido CO₂` gives `Dioxido CO2`."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
