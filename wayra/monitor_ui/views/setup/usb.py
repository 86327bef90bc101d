"""Adding a USB sensor. The bridge lists the ports and does the scanning; this only asks and shows."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from wayra.core.errors import InputError, SettingsError
from wayra.core.messages import Message
from wayra.core.records import Origin
from wayra.core.room import Sensor
from wayra.core.settings.answers import ScanRequest, ScanResult, UsbChoices, UsbPort, UsbReport
from wayra.core.settings.sensors import SensorSettings
from wayra.monitor_ui.shell.access import changing, require_change
from wayra.monitor_ui.shell.dialogs import change_dialog
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.live import live
from wayra.monitor_ui.shell.markup import Content, chip, section, show, tag
from wayra.monitor_ui.shell.notices import notice
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.shell.typed import new_id
from wayra.monitor_ui.views.setup.pieces import opener
from wayra.monitor_ui.views.setup.sensor_form import ask_about, finish
from wayra.storage.sensors import list_sensors, save_sensor

_PARAMETER = "port"
_writing = threading.Lock()  # each browser has a thread of its own


def bridge_report() -> UsbReport | None:
    """None unless a bridge that follows the monitor is running."""
    with suppress(SettingsError):
        if (report := UsbReport.load(current_site().settings.site.data_dir)).is_recent(time.time()):
            return report
    return None


def is_connected(sensor_id: str) -> bool:
    return any(sensor.id == sensor_id for sensor in _choices().sensors)


def disconnect(sensor_id: str) -> None:
    _change(lambda old: UsbChoices(sensors=tuple(each for each in old.sensors if each.id != sensor_id)))


@live()
def show_ports() -> None:
    section(Message("setup.by_usb"), Message("setup.by_usb_lead"))
    if (report := bridge_report()) is None:
        show(notice(Message("setup.no_bridge")))
    elif not report.ports:
        show(notice(Message("setup.no_ports"), symbol="usb"))
    else:
        show(map(_port, report.ports))


def _port(port: UsbPort) -> Content:
    names = tag("", tag("b", port.description or port.name), tag(".w-note", port.description and port.name))
    if port.in_use:
        return tag(".w-port", names, chip(Message("setup.port_in_use"), "check"))
    return tag(".w-port", names, tag(".w-lead", opener(Message("setup.use_port"), "usb", port=port.name)))


def offer_scan_dialog() -> None:
    if port := st.query_params.get(_PARAMETER):
        change_dialog(_PARAMETER, Message("setup.by_usb"), lambda: _scan(port))


def _scan(port: str) -> None:
    request = _choices().scan
    request = request if request and request.port == port else None
    result = _result_of(request)
    if result and result.found:
        show(notice(result.message, tone="good"))
        _add(result.found)
    elif request and not result and request.is_recent(time.time()):
        _await_result(request)
    else:
        show(
            notice(result.message, tone="warning")
            if result
            else notice(Message("setup.scan_lead", port=port))
        )
        if st.button(md(Message("setup.scan")), type="primary", width="stretch"):
            _change(
                lambda old: UsbChoices(sensors=old.sensors, scan=ScanRequest(port=port, asked_s=time.time()))
            )
            st.rerun()


@live(1.0)
def _await_result(request: ScanRequest) -> None:
    if _result_of(request) or not request.is_recent(time.time()):
        st.rerun()
    show(notice(Message("setup.scanning"), symbol="hourglass_top"))


def _result_of(request: ScanRequest | None) -> ScanResult | None:
    report = bridge_report()
    return report.scan if report and report.scan and report.scan.request == request else None


def _add(found: SensorSettings) -> None:
    blank = Sensor(id=found.id, name=found.name)
    if (answer := ask_about(blank, Origin.MONITOR)) is None:
        return
    if answer[0].room is None:
        raise InputError(Message("setup.needed", field=Message("monitor.page_room")))
    with changing() as connection:
        if any(each.port == found.port for each in _choices().sensors):
            raise InputError(Message("setup.port_not_offered", port=str(found.port)))
        taken = {record.sensor.id for record in list_sensors(connection)}
        sensor = answer[0].changed(id=new_id(f"usb-{found.id}", taken, "usb"))
        save_sensor(connection, sensor, time.time())
        _change(lambda old: UsbChoices(sensors=(*old.sensors, found.changed(id=sensor.id, name=""))))
    finish(_PARAMETER, blank, sensor, Origin.MONITOR)


def _choices() -> UsbChoices:
    return UsbChoices.load(current_site().settings.site.data_dir)


def _change(changed: Callable[[UsbChoices], UsbChoices]) -> None:
    require_change()
    with _writing:
        changed(_choices()).save(current_site().settings.site.data_dir)
