"""A plane gmsh model, with arrays in and out."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray, IntArray, cross
from meltemi.errors import InputError
from meltemi.files import SHIPPED

_LINE, _TRIANGLE = 1, 2


class GmshError(Exception):
    """gmsh could not mesh what it was given."""


def gmsh_version() -> str:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise InputError(
            f"gmsh cannot be loaded ({error}); install the system libraries listed in "
            f"{SHIPPED / 'envs' / 'debian.txt'}, as make setup does"
        ) from None
    return str(gmsh.__version__)


class Model:
    """The points that are drawn get gmsh's tags 1, 2, ..., and come first in the mesh."""

    def __init__(self, gmsh: Any) -> None:
        self._geo, self._mesh, self.fields = gmsh.model.geo, gmsh.model.mesh, gmsh.model.mesh.field

    def polygon(self, points: FloatArray, divided: bool) -> list[int]:
        """Draws a closed polygon, and gives its lines. Unless `divided`, each is one edge."""
        tags = [self._geo.addPoint(x, y, 0) for x, y in points]
        lines = [self._geo.addLine(a, b) for a, b in zip(tags, tags[1:] + tags[:1], strict=True)]
        for line in [] if divided else lines:
            self._geo.mesh.setTransfiniteCurve(line, 2)
        return lines

    def surface(self, *polygons: list[int]) -> None:
        self._geo.addPlaneSurface([self._geo.addCurveLoop(lines) for lines in polygons])
        self._geo.synchronize()

    def field(self, kind: str, **options: str | float | list) -> int:
        tag = self.fields.add(kind)
        setters: dict[type, Any] = {str: self.fields.setString, list: self.fields.setNumbers}
        for name, value in options.items():
            setters.get(type(value), self.fields.setNumber)(tag, name, value)
        return tag

    def triangulate(self) -> tuple[FloatArray, IntArray]:
        """Meshes the surface, and returns its points and anticlockwise triangles."""
        try:
            self._mesh.generate(2)
        except Exception as error:  # gmsh raises nothing more specific
            raise GmshError(f"gmsh: {error}") from None
        tags, coordinates, _ = self._mesh.getNodes()
        points = coordinates.reshape(-1, 3)[np.argsort(tags), :2]

        triangles = self._elements(_TRIANGLE, 3)
        if not len(triangles):
            raise GmshError("gmsh made no triangles")
        first, second, third = points[triangles.T]
        anticlockwise = cross(second - first, third - first) > 0
        return points, np.where(anticlockwise[:, None], triangles, triangles[:, ::-1])

    def edges(self, line: int) -> IntArray:
        return self._elements(_LINE, 2, line)

    def _elements(self, kind: int, corners: int, entity: int = -1) -> IntArray:
        # gmsh numbers its nodes from 1 without gaps.
        return (
            self._mesh.getElementsByType(kind, entity)[1].astype(np.int64).reshape(-1, corners) - 1
        )


@contextmanager
def model() -> Iterator[Model]:
    """A silent, single-threaded model whose cell sizes come from its fields alone."""
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("General.NumThreads", 1)
        for source in ("ExtendFromBoundary", "FromPoints", "FromCurvature"):
            gmsh.option.setNumber(f"Mesh.MeshSize{source}", 0)
        yield Model(gmsh)
    finally:
        gmsh.finalize()
