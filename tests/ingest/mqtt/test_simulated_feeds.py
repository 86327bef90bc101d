"""Every simulated feed and fault, against what ingest makes of it."""

import time

import pytest

from tests.support.ingest import NOW_S
from tests.support.tools import wait_for
from wayra.core.errors import InputError
from wayra.core.times import find_zone
from wayra.simulators.devices import Air
from wayra.simulators.feeds import SIMULATED_FEEDS, FeedFault

LA_PAZ = find_zone("America/La_Paz")
# These leave the CO2 and its time usable. A stuck value is for the engine to notice.
HARMLESS = {FeedFault.GARBLED: 900, FeedFault.RETAINED: 900, FeedFault.STUCK: 812}


@pytest.mark.parametrize("name", SIMULATED_FEEDS)
def test_no_fault_gives_a_false_reading_and_none_goes_unexplained(make_site, name):
    feeds = {fault: SIMULATED_FEEDS[name](fault.value, LA_PAZ) for fault in SIMULATED_FEEDS[name].can_suffer}
    site = make_site(*(feed.settings for feed in feeds.values()))
    for fault, feed in feeds.items():
        (healthy,) = feed.publish(Air(812, 21.5, 40), NOW_S)
        assert site.deliver(healthy.topic, healthy.payload) == []
        sent = feed.publish(Air(900), NOW_S + 60, [fault])
        reasons = site.deliver(healthy.topic, *(message.payload for message in sent), at_s=NOW_S + 60)
        assert site.co2(fault.value) == ([812, HARMLESS[fault]] if fault in HARMLESS else [812]), fault
        assert len(reasons) == (fault not in (*HARMLESS, FeedFault.SILENT)), fault
        assert not (site.series(fault.value).temperature_c > 50).any()


def test_a_fault_that_a_feed_cannot_have_is_refused():
    with pytest.raises(InputError, match="cannot act out “wrong-zone”"):
        SIMULATED_FEEDS["esphome"]("s1").publish(Air(812), NOW_S, ["wrong-zone"])


def test_each_feed_is_stored_once_through_a_real_broker(make_site, broker):
    declared = [feed(f"s.{name}", LA_PAZ) for name, feed in SIMULATED_FEEDS.items()]
    unknown = [feed(name, LA_PAZ) for name, feed in SIMULATED_FEEDS.items() if name != "json"]
    site = make_site(*(feed.settings for feed in declared), broker=broker)
    expected = {feed.sensor_id for feed in declared + unknown} ^ {"esphome", "esphome-co2"}
    with site.subscriber():
        for feed in declared + unknown:
            (message,) = feed.publish(Air(812), time.time())
            site.publish(message.topic, message.payload, qos=message.qos, retain=message.retain)
        wait_for(lambda: site.latest().keys() == expected, "every feed")
    assert all(site.co2(sensor_id) == [812] for sensor_id in expected)
    assert site.reasons() == []
