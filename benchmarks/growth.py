"""How the networked line grows with machines and with delay, as a table and a plot."""

from benchmarks.measure import BenchmarkError
from benchmarks.rows import networked_line


def measure(bench, small):
    """Two series, {axis title: {x: run}}, and what stopped each one that ended early."""
    fixed = 2 if small else 3
    points = {
        "machines (both delays at 1)": {n: (n, 1) for n in range(2, 4 if small else 6)},
        f"both delays, in ticks ({fixed} machines)": {delay: (fixed, delay) for delay in range(5)},
    }
    series, failures = {title: {} for title in points}, []
    for title, sizes in points.items():
        try:
            for x, size in sizes.items():
                series[title][x] = networked_line(bench, *size)
        except BenchmarkError as error:
            failures.append(f"growth with {title}: {error}")
    return series, failures


def plot(series, path):
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "nsclang"})
    measures = {
        "supervisor states": lambda run: run.size("supervisor")[0],
        "seconds": lambda run: run.seconds,
        "peak memory, MB": lambda run: run.memory / 2**20,
    }
    figure = Figure(figsize=(8, 7), layout="constrained")
    grid = figure.subplots(len(measures), len(series), sharex="col", sharey="row")
    for row, (name, value) in zip(grid, measures.items(), strict=True):
        row[0].set_ylabel(name)
        for axes, runs in zip(row, series.values(), strict=True):
            axes.semilogy(list(runs), [value(run) for run in runs.values()], marker="o")
            axes.set_xticks(list(runs))
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axes.yaxis.set_major_formatter("{x:,.10g}")
            axes.yaxis.set_minor_formatter(NullFormatter())
            axes.grid(alpha=0.3)
    for axes, title in zip(grid[-1], series, strict=True):
        axes.set_xlabel(title)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
