"""Limits on states, memory and time, with progress and statistics, for any long job. Nothing here loads NumPy.

def job() -> int:
    advise("Try a smaller grid")
    with stage("counting") as counts:
        for number, cell in enumerate(cells):
            count("cells", number)
        counts["cells"] = number
    return number

run(job, options, "survey")
"""

from nsclang.limits.session import StageStatistics, advise, cores, count, current, poll, run, stage

WORKER = "nsclang worker"
"""The name of a thread that may go on for a while after its job was given up, as it cannot be interrupted."""

__all__ = ["WORKER", "StageStatistics", "advise", "cores", "count", "current", "poll", "run", "stage"]
