"""Reference turbines by name, as windIO files from the PyPI packages that publish them."""

import os
import subprocess
import sys
import tempfile
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from zipfile import ZipFile

from meltemi.errors import InputError
from meltemi.files import replacing

_IN_WINDIO = {"iea15mw": "IEA-15-240-RWT.yaml", "iea22mw": "IEA-22-280-RWT.yaml"}
NAMES = ("nrel5mw", "dtu10mw", *_IN_WINDIO)
# Only this file of the wheel is read, so any platform's wheel will do, and none is installed.
_WISDEM = "wisdem==4.2.9", "--platform=manylinux2014_x86_64", "--python-version=3.11"
_NREL_5MW = "examples/02_reference_turbines/nrel5mw.yaml"
_NREL_5MW_SHA256 = "b4390bacbb662f691ccad7539ba79a7ebbe405021774e69cbcaa645240df0c1f"


def reference_turbine(name: str) -> Path:
    """Returns the turbine's windIO file; for dtu10mw, the one that lends it its airfoils."""
    name = "iea15mw" if name == "dtu10mw" else name
    if name in _IN_WINDIO:
        package = find_spec("windIO")  # found, not imported: that takes seconds
        assert package is not None and package.origin is not None
        return Path(package.origin).parent / "examples" / "turbine" / _IN_WINDIO[name]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "meltemi")
    path = cache / _NREL_5MW_SHA256[:12] / "nrel5mw.yaml"
    if not path.exists() or sha256(path.read_bytes()).hexdigest() != _NREL_5MW_SHA256:
        try:
            with (
                tempfile.TemporaryDirectory() as scratch,
                ZipFile(download_wisdem(Path(scratch))) as wheel,
            ):
                content = wheel.read(_NREL_5MW)
            if sha256(content).hexdigest() != _NREL_5MW_SHA256:
                raise OSError("it is not the pinned file")
            with replacing(path) as temporary:
                temporary.write_bytes(content)
        except (OSError, KeyError, subprocess.SubprocessError) as error:
            said = (getattr(error, "stderr", None) or str(error)).strip().rpartition("\n")[2]
            raise InputError(
                f"nrel5mw could not be fetched from the wheel of {_WISDEM[0]} ({said}); take "
                f"{_NREL_5MW} from that wheel, and give its path as the turbine"
            ) from None
    return path


def download_wisdem(folder: Path) -> Path:
    """The pinned wheel, from the index that pip is set to use."""
    command = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"]
    subprocess.run(
        [*command, f"--dest={folder}", *_WISDEM],
        capture_output=True,
        text=True,
        check=True,
        timeout=300,
    )
    return next(folder.glob("*.whl"))
