"""The slow results, worked out once for each load of counts and shared by every visitor.

Only this page asks for them, so no live page ever waits for one.
"""

from dataclasses import dataclass, field

import streamlit as st

from wayra.core.cases import CaseSeries
from wayra.core.site_cases import SiteCases
from wayra.models.epidemic.rt import RtMethod, RtOptions, RtSeries, estimate_rt
from wayra.monitor_ui.shell.site import current_site
from wayra.storage.cases import load_peers


@dataclass(frozen=True)
class Results:
    """`own` is the site's region by the default method, whose σ the other regions share."""

    own: RtSeries
    others: dict[str, CaseSeries]
    _known: dict[tuple[str, RtMethod], RtSeries] = field(default_factory=dict)

    def rt_of(self, series: CaseSeries, method: RtMethod = RtMethod.BETTENCOURT) -> RtSeries:
        if (key := (series.region, method)) not in self._known:
            [self._known[key]] = estimate_rt([series], RtOptions(method=method, sigma=self.own.sigma))
        return self._known[key]


def results_of(cases: SiteCases) -> Results:
    return _results(cases.loaded_s, cases.series)


# Streamlit leaves an argument that begins with an underscore out of the key.
@st.cache_resource(max_entries=1, show_spinner=False)
def _results(loaded_s: float, _series: CaseSeries) -> Results:
    with current_site().database.read() as connection:
        peers = load_peers(connection)
    [own] = estimate_rt([_series], peers=peers)
    return Results(own, {peer.region: peer for peer in peers if peer.region != _series.region})
