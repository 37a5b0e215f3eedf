"""Studies.

Wall time of each template through HTTP on two cores, with its defaults and sensitivity runs, and
then of its report. The records are synthetic: 24 years of three-hourly sea states, or 1,680 storms
at 12 sites. Each Dask worker has one thread, and shares the two cores with the scheduler and the
service.
"""

from benchmarks.harness import Measured, attempted, duration, speed_up, wall_seconds
from benchmarks.speed._cases import SEA_ROWS, sea_states, storms
from benchmarks.speed._served import Case, once, scratch, server, source
from tests.cluster import DaskCluster
from tests.servers import Server, eventually

_TEMPLATES = {
    name: Case("studies", data, rows, columns, name, {"template": name})
    for name, data, rows, columns in (
        ("offshore_site", sea_states, SEA_ROWS, 3),
        ("coastal_defence", sea_states, SEA_ROWS, 3),
        ("spatial_risk", storms, 1680, 12),
    )
}
_ON_DASK = _TEMPLATES["spatial_risk"]


def run():
    for name, case in _TEMPLATES.items():
        yield from attempted(f"`{name}`", _with_report(case))
    yield from attempted("A study on two Dask workers", _on_dask())


def _study(running, case):
    """A study would take over the steps of a like one, so each has its own seed or server."""
    with source(running.api, case) as given:
        timed = once(running, "studies", given | case.request)
    assert not any(step["reused"] for step in timed.job["steps"] if not step["variant"])
    return timed


def _with_report(case):
    running = server()
    timed = _study(running, case)
    report = f"/v1/jobs/{timed.job['id']}/report"
    drawing = wall_seconds(lambda: running.api.get(report).raise_for_status())
    steps = len(timed.job["steps"])
    figure = f"{duration(timed.seconds)} for {steps} steps, and {duration(drawing)} for the report"
    yield Measured(f"`{case.note}`", figure)


def _on_dask():
    folder, runs = scratch(), []
    with DaskCluster(folder) as cluster:
        for count in (1, 2):
            cluster.add_worker()
            eventually(lambda count=count: cluster.worker_count() == count)
            with Server(folder / str(count), drain_seconds=0, **cluster.settings) as running:
                _load_kernels(running.warm())
                runs.append(_study(running, _ON_DASK))
    one, two = runs
    levels = [[each["level"] for each in run.result["design_values"]] for run in runs]
    assert levels[0] == levels[1], "one worker and two disagree"
    yield speed_up(f"`{_ON_DASK.note}` on two Dask workers", two.seconds, one.seconds, "one", 1.8)


def _load_kernels(running):
    """On a new Dask worker."""
    with source(running.api, _ON_DASK) as given:
        running.api.run("sce", **given, model="distance", iterations=100, bootstrap=40)
        running.api.run("diagnostics", **given)
