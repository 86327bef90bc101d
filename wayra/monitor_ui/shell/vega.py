"""The pieces of Vega-Lite that the pages' charts share."""

from wayra.core.messages import Message
from wayra.monitor_ui.shell.charts import Spec
from wayra.monitor_ui.shell.language import tr

WHEN_TIP: Spec = {"field": "when", "title": " "}


def layer(data: str, mark: Spec, **encoding: object) -> Spec:
    """`data` names one of the datasets given to `show_chart`."""
    return {"data": {"name": data}, "mark": mark, "encoding": encoding}


def y_axis(field: str, number_format: str, **axis: object) -> Spec:
    axis = {"title": None, "format": number_format, "tickCount": 5} | axis
    return {"field": field, "type": "quantitative", "axis": axis}


def tip(field: str, title: Message, number_format: str) -> Spec:
    return {"field": field, "title": tr(title), "type": "quantitative", "format": number_format}


def when(pattern: str) -> Spec:
    """The transform that writes a row's `time` for `WHEN_TIP`."""
    return {"calculate": f"utcFormat(datum.time, '{pattern}')", "as": "when"}


def hover(data: str, colour: str, x: Spec, y: Spec, tips: list[Spec]) -> Spec:
    """A dot with a tooltip, on the row that is nearest to the pointer along x."""
    near = {"type": "point", "nearest": True, "on": "pointerover", "clear": "pointerout", "encodings": ["x"]}
    shown = {"condition": {"param": "near", "empty": False, "value": 1}, "value": 0}
    mark = {"type": "circle", "color": colour, "size": 70, "aria": False, "clip": True}
    dots = layer(data, mark, x=x, y=y, opacity=shown, tooltip=tips)
    return dots | {"params": [{"name": "near", "select": near}]}
