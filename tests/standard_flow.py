"""The wind and the effort that the tests of flows share."""

from meltemi.flow.integrals import RotorPlane
from meltemi.flow.interface import Conditions, ConvergenceCriteria

AIR = Conditions(6, 1.4324e-5, 1.225, 0.01, 10)
CRITERIA = ConvergenceCriteria(tolerance=1e-4, max_iterations=4000, timeout_s=1200)


def speedup_of(mesh, solution, conditions=AIR):
    return RotorPlane(mesh, conditions).speedup(solution.flow.fields.velocity_m_s).mean
