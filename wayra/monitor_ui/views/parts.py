"""Which of Wayra's own parts are down."""

from sqlalchemy import Connection

from wayra.core.messages import Message
from wayra.monitor_ui.shell.formats import moment
from wayra.storage.heartbeats import heartbeats

_STOPPED = {"engine": "monitor.engine_stopped", "ingest": "monitor.ingest_stopped"}


def part_problems(connection: Connection, now_s: float) -> list[Message]:
    beats, problems = heartbeats(connection), []
    if not beats.keys() & _STOPPED.keys():
        return [Message("monitor.nothing_running")]
    for part, key in _STOPPED.items():
        if part not in beats:
            problems.append(Message(key, since=Message("monitor.never_started")))
        elif not beats[part].is_recent(now_s):
            problems.append(Message(key, since=Message("monitor.last_seen", when=moment(beats[part].time_s))))
    return problems + [beat.problem for beat in beats.values() if beat.problem and beat.is_recent(now_s)]
