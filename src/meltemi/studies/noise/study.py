"""The noise study: the swarm → the Pareto front, surrogates and XFOIL's check → results."""

from meltemi.report.text import percent
from meltemi.rotor import xfoil
from meltemi.studies import format1
from meltemi.studies.noise import postprocess, searches, surrogates
from meltemi.studies.noise.inputs import NoiseInputs, read_noise
from meltemi.studies.noise.report.text import summary_text
from meltemi.studies.noise.results import NoiseSummary
from meltemi.studies.noise.settings import NoiseSearch
from meltemi.studies.registry import Settings, Study
from meltemi.workflow.cluster import Cost
from meltemi.workflow.graph import Graph, Old
from meltemi.workflow.jobs import Output, R, S, Step
from meltemi.workflow.progress import summary_file

_MODEL = "polars", "bem", "noise"
_NUMERICS = *_MODEL, "noise_search"


def _read(settings: Settings) -> NoiseInputs:
    assert settings.noise
    return read_noise(settings.noise)


def _plan(inputs: NoiseInputs, graph: Graph) -> Output[NoiseSummary]:
    settings, search, redesign = inputs.settings, inputs.settings.search, inputs.redesign
    further = settings.surrogates.samples + settings.surrogates.unseen if settings.surrogates else 0
    cost = Cost(15 + (search.budget + search.front_budget + further) * settings.strips / 3000, 1500)
    old = format1.noise_work(settings, redesign.case, redesign.start)
    is_as_released = not redesign.planform and not isinstance(redesign.angle_limit, float)
    has_old_search = is_as_released and (graph.root / old["swarm"]).exists()

    def add(step: Step[S, R], spec: S, stage: str) -> Output[R]:
        part = step.rule.name.removeprefix("noise_")
        result = f"noise/work/{part}-{{key}}.json"
        if has_old_search and (graph.root / old[part]).exists():
            # A finished search stays, and the summary says that it is older.
            return graph.add(step, spec, result, cost, _MODEL, stage, old=Old(old[part]))
        return graph.add(step, spec, result, cost, _NUMERICS, stage)

    own = NoiseSearch(**search.model_dump(exclude={"front_budget"}))
    swarm = add(searches.particle_swarm, searches.SearchSpec(redesign, own), "Noise search")
    front = fitted = check = None
    if search.front_budget:
        own = NoiseSearch(**search.model_dump(include={"front_budget", "particles", "seed"}))
        front = add(searches.pareto_front, searches.FrontSpec(redesign, own, swarm), "Noise front")
    if settings.surrogates:
        fitting = surrogates.SurrogateSpec(redesign, swarm, settings.surrogates, search.seed)
        fitted = add(surrogates.fit_surrogates, fitting, "Noise surrogates")
    if inputs.with_xfoil:
        check = add(
            searches.check_by_xfoil, searches.CheckSpec(redesign.case, swarm), "XFOIL's check"
        )
    spec = postprocess.PublishSpec(inputs, swarm, front, fitted, check)
    return graph.add(
        postprocess.publish, spec, summary_file("noise"), Cost(10, 1500), _NUMERICS, "Noise"
    )


def _check(inputs: NoiseInputs) -> dict[str, str]:
    return {"xfoil": xfoil.version()} if inputs.with_xfoil else {}


def _describe(inputs: NoiseInputs) -> dict[str, object]:
    case, baseline = inputs.case, inputs.redesign.baseline()
    return {
        "noise of": f"{case.turbine.name} at {case.at.in_words()}",
        "baseline": f"{baseline.spl_dba:.2f} dB(A), L/D {baseline.lift_to_drag:.1f}",
        "PARSEC's worst error": f"{percent(inputs.baseline.fit.max_error, 2)} of the chord",
    }


STUDY = Study(_read, _plan, NoiseSummary, summary_text, _check, _describe)
