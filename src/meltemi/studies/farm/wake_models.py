"""From the farm's settings to its wake models, and the ambient turbulence that they take."""

import numpy as np

from meltemi.errors import InputError
from meltemi.farm import rose
from meltemi.farm.plant import Farm
from meltemi.farm.rose import Turbulence
from meltemi.farm.wakes import iea37, zones
from meltemi.farm.wakes.gauss import GaussWake
from meltemi.farm.wakes.site import WakeModel
from meltemi.formats.roses import Climate
from meltemi.notes import note
from meltemi.studies.farm.settings import FarmSettings, GaussSettings, ThreeZones

USUAL_TURBULENCE = 0.06
_FULL_SIZE_M = 10.0  # a rotor's diameter, above which it is no wind tunnel's model


def ambient_turbulence(settings: FarmSettings, climate: Climate) -> Turbulence:
    """Returns the intensity of the settings, or else of the rose's file, or else the usual one."""
    given, in_file, model = settings.turbulence_intensity, climate.turbulence, settings.wake.model
    if in_file:
        ends = dict.fromkeys(f"{end:.3g}" for end in np.quantile(in_file.intensity, [0, 1]))
        subject = f"The turbulence intensity in the rose's file, {' to '.join(ends)},"
        if given:
            note(f"{subject} gives way to farm.turbulence_intensity.")
        elif model != "gauss":
            note(f"{subject} goes to FLORIS alone, since the wake model is not gauss.")
        elif len(ends) > 1:
            note(f"{subject} is used as its mean in each direction and speed.")
    if given not in (None, USUAL_TURBULENCE) and model != "gauss":
        note("farm.turbulence_intensity goes to FLORIS alone, since the wake model is not gauss.")
    if not (given or in_file) and model == "gauss":
        note(
            f"No farm.turbulence_intensity is given, so it is {USUAL_TURBULENCE}, as at sea. Wake "
            "losses and gains depend on it."
        )
    return in_file if in_file and not given else rose.uniform_turbulence(given or USUAL_TURBULENCE)


def wake_models(settings: FarmSettings, farm: Farm, turbulence: Turbulence) -> dict[str, WakeModel]:
    """Returns the chosen model by its name, with the three zones and Jensen's to compare with."""
    wake, three = settings.wake, settings.wake.three_zone
    if not wake.jensen_k and 2 * wake.roughness_m > farm.hub_height_m.min():
        raise InputError("farm.wake.roughness_m is near the hubs' height; lower it")
    k = np.full(len(farm.names), wake.jensen_k) if wake.jensen_k else None
    k = zones.jensen_expansion(farm.hub_height_m, wake.roughness_m) if k is None else k
    assert wake.yaw_loss is not None
    loss = wake.yaw_loss, wake.yaw_loss_in == "speed"
    rates = np.array(three.expansion), np.array(three.recovery)
    wakes: dict[str, WakeModel] = {
        "three-zone": zones.Wake(*rates, three.narrowing, wake.deflection, *loss),
        "jensen": zones.jensen(k, wake.deflection, *loss),
    }
    if wake.model == "gauss":
        wakes["gauss"] = GaussWake(
            **wake.gauss.model_dump(),
            yaw_loss=loss[0],
            loss_in_speed=loss[1],
            turbulence=turbulence,
        )
    if wake.model == "iea37":
        wakes["iea37"] = iea37.Iea37Wake(*loss)
    return wakes


def note_unsuited_model(settings: FarmSettings, farm: Farm) -> None:
    """Notes where the wake model does not suit the farm or the other settings."""
    wake, refits = settings.wake, settings.measured and settings.measured.refit
    is_tunnel = wake.model == "three-zone" and wake.three_zone == ThreeZones() and not refits
    if is_tunnel and farm.diameter_m.max() > _FULL_SIZE_M and len(farm.names) > 1:
        note(
            "The three-zone model's constants are a wind tunnel's, and understate the wake losses "
            "of a full-size farm. Set farm.wake.model to gauss."
        )
    if wake.model != "gauss" and wake.gauss != GaussSettings():
        note("farm.wake.gauss is not used, since farm.wake.model is not gauss.")
    if wake.model == "iea37":
        if any(abs(kind.ct[np.argmax(kind.cp)] - iea37.CT) > 0.005 for kind in farm.types):
            note("The model iea37 takes a Ct of 8/9 at every speed, and not the turbine's own.")
        if np.ptp(farm.hub_height_m):
            note("The model iea37 puts every wake at the height of the hub that it meets.")
