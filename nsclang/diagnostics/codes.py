"""Every diagnostic code. A released code keeps its meaning and is never reused."""

from enum import Enum


class Code(Enum):
    # Files
    UNREADABLE_FILE = "E001"
    UNWRITABLE_FILE = "E002"
    BAD_ENCODING = "E003"
    INPUT_LIMIT = "E004"

    # Found by exploring the model
    VALUE_OUT_OF_RANGE = "E401"
    OVERLAPPING_GUARDS = "E402"
    UNBOUNDED_CAPACITY = "E403"
    UNSUPPORTED_BY_METHOD = "E404"

    # Files other than models
    BAD_AUTOMATON = "E501"
    BAD_TRACE = "E502"
    BAD_IO_TABLE = "E503"
    BAD_TEMPLATE = "E504"

    # Other tools' formats
    FOREIGN_SYNTAX = "E601"
    FOREIGN_UNSUPPORTED = "E602"
    FOREIGN_CONFLICT = "E603"

    # Warnings
    TIME_STOPS = "W401"
    LOW_CAPACITY = "W402"
    USELESS_SUPERVISOR = "W403"
    FINISHING_UNPROVEN = "W501"
    LARGE_TABLES = "W502"
    FOREIGN_DROPPED = "W601"
    FOREIGN_DEFAULT = "W602"
