"""A picture of the 3-D assembly, drawn in a process of its own: without OpenGL, VTK aborts."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path


def assembly_png(assembly_vtu: Path) -> bytes | None:
    """The assembly as a PNG; None if it cannot be drawn on this machine."""
    software = {"VTK_DEFAULT_OPENGL_WINDOW": "vtkOSOpenGLRenderWindow"}
    with tempfile.TemporaryDirectory() as scratch:
        picture = Path(scratch, "assembly.png")
        command = [sys.executable, "-m", __name__, str(assembly_vtu), str(picture)]
        for environment in (software | os.environ, os.environ):
            try:
                subprocess.run(command, env=environment, timeout=120, check=True)
            except subprocess.SubprocessError:
                continue
            return picture.read_bytes()
    return None


def _draw(assembly_vtu: str, picture: str) -> None:
    import numpy as np
    import pyvista

    whole = pyvista.read(assembly_vtu)
    is_shroud = whole["part"] == 0
    blades, shroud = whole.extract_cells(~is_shroud), whole.extract_cells(is_shroud)
    plotter = pyvista.Plotter(off_screen=True, shape=(1, 2), window_size=[1500, 720], border=False)
    views = ((-1.0, 0.25, 0.45), False), ((-0.45, 0.25, 1.0), True)
    for column, (direction, cut_open) in enumerate(views):
        plotter.subplot(0, column)
        shading = {"smooth_shading": True, "split_sharp_edges": True, "ambient": 0.2}
        plotter.add_mesh(blades, color="#d9730d", **shading)
        hub_m = np.hypot(*blades.points[:, 1:].T).min()
        plotter.add_mesh(pyvista.Sphere(1.1 * hub_m), color="#c9ced6", **shading)
        if shroud.n_cells:
            shown = shroud.clip("z", origin=(0, 0, 0)) if cut_open else shroud
            plotter.add_mesh(shown, color="#8fb8dc", **shading)
            if cut_open:
                section = shroud.slice("z", origin=(0, 0, 1e-6)).strip()
                plotter.add_mesh(section.triangulate_contours(), color="#0b6fc2", lighting=False)
        plotter.view_vector(direction, viewup=(0, 1, 0))
        plotter.camera.zoom(1.05)
    plotter.enable_anti_aliasing("ssaa")
    plotter.screenshot(picture)


if __name__ == "__main__":
    _draw(*sys.argv[1:])
