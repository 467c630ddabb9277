"""Gives a jittering network the constant delay that a model assumes.

Each end of a channel counts ticks from the same instant. The sending end stamps every message with its tick, and the
receiving end holds it until it is due. This package uses only the standard library, and neither sockets nor clocks.
"""

from nsclang.runtime.inbox import Inbox, Problem
from nsclang.runtime.outbox import Outbox

__all__ = ["Inbox", "Outbox", "Problem"]
