"""Notes on those of the shroud's settings that the run's other settings leave without effect."""

from meltemi.notes import note
from meltemi.studies.search import note_unused
from meltemi.studies.shroud.inputs import ShroudInputs
from meltemi.studies.shroud.settings import Verify
from meltemi.studies.shroud.shape_settings import changed_keys


def note_unused_settings(inputs: ShroudInputs) -> None:
    settings, disc, check = inputs.settings, inputs.settings.disc, inputs.settings.verify
    if settings.searched:
        note_unused(settings.searched, "shroud")
        if settings.envelope and changed_keys(settings.searched, "keep_fields"):
            note("shroud.search.keep_fields has no effect in an envelope.")
    if not (inputs.has_turbine or settings.envelope):
        for key in changed_keys(settings, "material", "depth_m"):
            note(f"shroud.{key} has no effect without a turbine section or an envelope.")
    if disc and changed_keys(disc, "bounds") and not (settings.search and settings.goal.needs_disc):
        note("shroud.disc.bounds has no effect without a search for power.")
    if not isinstance(check, Verify):
        return
    has_blades = bool(inputs.companions and inputs.companions.blade)
    if check.reynolds_factors and (inputs.is_left_to_turbine or has_blades):
        note("shroud.verify.reynolds_factors has no effect on a shroud with blades of its own.")
    usual = settings.model_copy(update={"verify": Verify(solver=check.solver)}).resolved().verify
    assert isinstance(usual, Verify)
    is_chosen = check.mesh not in (usual.mesh, settings.mesh)
    if is_chosen and inputs.is_left_to_turbine and not settings.envelope:
        note("shroud.verify.mesh has no effect: without a search, the turbine is on shroud.mesh.")
