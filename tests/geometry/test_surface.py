import numpy as np
import pytest

from meltemi.formats.outline import load_outline
from meltemi.geometry import loops, surface


def is_watertight(shape):
    edges = shape.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    forward = set(map(tuple, edges))
    return len(forward) == len(edges) and forward == set(map(tuple, edges[:, ::-1]))


def test_the_ring_is_watertight_and_has_the_volume_of_revolution(baseline):
    ring = surface.ring(baseline)
    assert is_watertight(ring)
    assert ring.volume_m3 == pytest.approx(31.89, rel=1e-3)


@pytest.mark.parametrize("name", ["rg15", "s1223", "clarky", "naca0012"])
def test_a_straight_blade_is_a_watertight_prism(name):
    outline = load_outline(name)
    blade = surface.blade(outline, np.array([1.0, 3.0]), np.full(2, 0.5), np.full(2, 20.0))
    assert is_watertight(blade)
    area_m2 = loops.signed_area(outline) * 0.5**2
    assert blade.volume_m3 == pytest.approx(2 * area_m2)
    a, b, c = blade.points_m[blade.triangles].transpose(1, 0, 2)
    # No triangle of a cap lies outside the outline or over another.
    assert np.abs(np.cross(b - a, c - a)[:, 1]).sum() / 2 == pytest.approx(2 * area_m2)


def test_twist_turns_the_leading_edge_into_the_wind_and_camber_bulges_downwind():
    outline, span_m, chord_m = load_outline("naca4412"), np.array([1.0, 2.0]), np.ones(2)
    leading_edge = np.argmin(outline[:, 0])
    flat = surface.blade(outline, span_m, chord_m, np.zeros(2)).points_m
    assert flat[leading_edge, 2] > 0 > flat[0, 2]
    assert flat[0, 0] < 0  # a cambered section's trailing edge lies upwind of its centroid
    twisted = surface.blade(outline, span_m, chord_m, np.full(2, 30.0)).points_m
    assert (twisted[leading_edge] - twisted[0])[0] == pytest.approx(-0.5, abs=0.01)
