"""The steps that close the shroud study: select the best design, and publish the results."""

from pathlib import Path
from typing import Any

from meltemi.files import copy_file, read_json, write_json
from meltemi.flow.interface import solver_named
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.formats.profile import reread_profile
from meltemi.geometry.surface import ring
from meltemi.search import store
from meltemi.search.history import History
from meltemi.studies.provenance import versions, write_summary
from meltemi.studies.searching import best_or_start, refuse_if_all_failed
from meltemi.studies.shroud import designs, flows
from meltemi.studies.shroud.inputs import doubts_on, flow_job
from meltemi.studies.shroud.plan import Sources
from meltemi.studies.shroud.settings import ShroudSettings, Verify
from meltemi.studies.shroud.space import Space

_HISTORY_KEYS = ("speedup", "drag_coefficient", "volume_m3", "iterations")


def select(
    baseline_json: Path, strategy_json: Path, budget: int, selection_json: Path, space: Space
) -> None:
    search = strategy_json.parent
    refuse_if_all_failed(store.read_history(search, budget + 1, budget + 1), search)
    write_selection(baseline_json, search, budget, selection_json, space)


def write_selection(
    baseline_json: Path, search: Path, budget: int, selection_json: Path, space: Space
) -> None:
    """Writes the history, and the best design's profile and lattice, beside the selection."""
    history = store.read_history(search, budget + 1, budget + 1)
    best = best_or_start(history)
    source, folder = designs.folder_of(baseline_json, search, best), selection_json.parent
    copy_file(source / "profile.csv", folder / "profile.csv")

    base_m = designs.profile_of(baseline_json, search, history.proposals[best].base)
    variables, names = space.variables(base_m), space.names(base_m)
    rows = [_row(search, history, number, space, names) for number in range(1, budget + 1)]
    write_rows(folder / "history.csv", rows)
    before_m, after_m = (
        variables.lattice.control_m,
        variables.control_m(space.shape_of(history.proposals[best].design)),
    )
    places = [divmod(at, before_m.shape[1]) for at in range(before_m[..., 0].size)]
    write_columns(
        folder / "lattice.csv",
        dict(zip(("column", "row"), zip(*places, strict=True), strict=True))
        | {
            f"{name}_{axis}_m": control_m[..., at].ravel()
            for name, control_m in (("baseline", before_m), ("best", after_m))
            for at, axis in enumerate("xr")
        },
    )
    costs = history.costs([0, best])
    selection = {
        "baseline": read_json(baseline_json),
        "best": store.read_outcome(store.outcome_file(search, best))[1],
        "best_id": best,
        "figure": space.figure,
        "baseline_objective": space.sense * costs[0],
        "improved": bool(costs[1] < costs[0]),
        "baseline_within_limits": history.outcomes[0].rank[0] == 0,
        "best_within_limits": history.outcomes[best].rank[0] == 0,
        "evaluations": budget,
        "failed": budget + 1 - len(history.solved),
        "remeshings": sum(history.proposals[at].base == at for at in history.solved[1:]),
        "screened_out": int(sum(each.notes.get("screened_out", 0) for each in history.proposals)),
        "search": read_json(store.strategy_file(search)),
    }
    walls = [str(store.outcome_file(search, at).with_name(designs.SENSITIVITY)) for at in (0, best)]
    write_json(selection_json, {"source": str(source), "walls": walls, "summary": selection})


def _row(search: Path, history: History, number: int, space: Space, names: list[str]) -> dict:
    outcome, details = store.read_outcome(store.outcome_file(search, number))
    notes = history.proposals[number].notes

    def as_objective(cost: float | None) -> float | None:
        return None if cost is None else space.sense * cost

    return {
        "id": number,
        "status": outcome.status,
        "objective": as_objective(outcome.cost),
        "seconds": details["seconds"],
        **dict(zip(names, history.proposals[number].design.tolist(), strict=True)),
        "mesh_id": history.proposals[number].base,
        "within_limits": None if outcome.cost is None else int(outcome.rank[0] == 0),
        **{key: details.get(key) for key in _HISTORY_KEYS},
        "predicted_objective": as_objective(notes.get("predicted_cost")),
        **{key: notes.get(key) for key in ("mlp_error", "rbf_error", "screened_out")},
    }


def publish(summary_json: Path, sources: Sources, settings: ShroudSettings, key: str) -> None:
    """baseline/ and best/ get the verified flows if there are any, or else the search's."""
    folder, selection = summary_json.parent, read_json(sources.selection)
    shown, solver = [sources.baseline.parent, Path(selection["source"])], settings.solver
    verified, failure = None, None
    if sources.checks and isinstance(check := settings.verify, Verify):
        baseline, best = map(read_json, sources.checks)
        if baseline["converged"] and best["converged"]:
            shown, solver = [path.parent for path in sources.checks], check.solver or solver
            figure = selection["summary"]["figure"]
            verified = _verified(check, baseline, best, sources.reynolds_checks, figure)
        else:
            name, result = ("best", best) if baseline["converged"] else ("baseline", baseline)
            failure = f"{name}: {result['status']}"

    job = flow_job(settings, solver, final=True)
    for name, source, wall in zip(("baseline", "best"), shown, selection["walls"], strict=True):
        flows.publish(source, folder / name, flows.loaded_as(job, selection["summary"][name]))
        (folder / name / designs.SENSITIVITY).unlink(missing_ok=True)
        if Path(wall).exists():
            copy_file(Path(wall), folder / name / designs.SENSITIVITY)
    for name in ("history.csv", "lattice.csv"):
        copy_file(sources.selection.with_name(name), folder / name)
    _write_scene(folder)
    solvers = {name: solver_named(name).version() for name in (settings.solver, solver)}
    figures = {
        "solver": settings.solver,
        "verified": verified,
        "verification_failure": failure,
        **selection["summary"],
        "notes": doubts_on(reread_profile(folder / "baseline/profile.csv")),
    }
    write_summary(summary_json, key, figures, settings, versions("gmsh") | solvers)


def _write_scene(folder: Path) -> None:
    """The best flow above the axis and the baseline's below, before the far half of the ring."""
    blocks = {"best flow": "best/flow.vtu", "baseline flow": "baseline/turned.vtu"}
    paraview.write_turned(folder / "baseline/flow.vtu", folder / blocks["baseline flow"])
    far = ring(reread_profile(folder / "best/profile.csv")).far_half()
    paraview.write_assembly(folder / "best/half.vtu", {0: far})
    paraview.write_scene(folder, blocks | {"best shroud": "best/half.vtu"})


def _verified(
    check: Verify, baseline: dict[str, Any], best: dict[str, Any], others: list[Path], figure: str
) -> dict[str, Any]:
    at_factors = zip(check.reynolds_factors, others, strict=True)
    return check.model_dump(mode="json", exclude={"reynolds_factors"}) | {
        "baseline_speedup": baseline["speedup"],
        "best_speedup": best["speedup"],
        "gain_percent": 100 * (best[figure] / baseline[figure] - 1),
        "baseline": baseline,
        "best": best,
        "reynolds": [{"factor": factor} | read_json(path) for factor, path in at_factors],
    }
