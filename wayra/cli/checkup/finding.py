"""What one of the doctor's checks found."""

from dataclasses import dataclass
from enum import StrEnum

from wayra.core.messages import Message


class Status(StrEnum):
    OK = "ok"
    WARNING = "warning"  # Wayra works, but this deserves mending
    PROBLEM = "problem"  # Wayra cannot start, or is losing readings or alerts


@dataclass(frozen=True)
class Finding:
    """Unless all is well, the message says how to fix it."""

    status: Status
    message: Message


def ok(message: Message) -> Finding:
    return Finding(Status.OK, message)


def warning(message: Message) -> Finding:
    return Finding(Status.WARNING, message)


def problem(message: Message) -> Finding:
    return Finding(Status.PROBLEM, message)
