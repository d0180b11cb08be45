"""A farm's layout, turbines, wind and boundary, from whichever kind of file holds them."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from meltemi.errors import InputError, nearest
from meltemi.farm.plant import TurbineType
from meltemi.formats import farm_tables, floris_files, roses, wasp, windio_plant
from meltemi.formats.document import Entry, read_document
from meltemi.formats.farm_tables import Areas, Layout
from meltemi.formats.header import has_columns
from meltemi.formats.projection import Origin
from meltemi.formats.reference_farms import LAYOUTS, ROSES, TURBINES
from meltemi.formats.roses import Climate
from meltemi.formats.text import lines_of

# Other YAML files that are taken for a plant, by a key of theirs.
_MISTAKEN = {
    "components": "a windIO rotor, not a plant's turbine; give it as rotor.turbine, and set "
    "farm.turbine to rotor",
    "definitions": "in the original form of IEA Wind Task 37's case studies; give windIO's copy of "
    "the case, or tables",
}


def existing(source: str, names: Collection[str]) -> Path:
    if not (path := Path(source)).suffix and not path.exists():
        raise InputError(f"{path}: is not a file nor a known name; {nearest(path.name, names)}")
    return path


def _suffix(source: str) -> str:
    return Path(source).suffix.lower().replace(".yml", ".yaml")


@dataclass(frozen=True)
class FarmFiles:
    """Reads each document once, so that a key is noted as unused only if no part has used it."""

    _documents: dict[str, Entry] = field(default_factory=dict)

    def layout(self, source: str) -> Layout:
        if _suffix(source) == ".yaml":
            return self._reader(source).read_layout(self._documents[source])
        return LAYOUTS.get(source) or farm_tables.read_layout(existing(source, LAYOUTS))

    def types(self, source: str, density_kg_m3: float) -> dict[str, TurbineType]:
        """Turbine types by name, which a sole type lacks. A missing size is 0, and a Ct NaN."""
        if source in TURBINES:
            return {"": TURBINES[source]}
        if _suffix(source) == ".yaml":
            return self._reader(source).read_types(self._documents[source])
        if _suffix(source) in (".wtg", ".xml"):
            return {"": wasp.read_wtg(Path(source), density_kg_m3)}
        wind_m_s, power_w, ct = farm_tables.read_curves(Path(source))
        return {"": TurbineType(wind_m_s, power_w, ct, 0.0, 0.0)}

    def climate(self, source: str, wanted_height_m: float) -> Climate:
        if source in ROSES:
            return Climate(ROSES[source])
        if _suffix(source) == ".yaml":
            return self._reader(source).read_climate(self._documents[source])
        if _suffix(source) == ".tab" and not self._is_table(Path(source)):
            return wasp.read_tab(Path(source))
        return roses.read_rose(existing(source, ROSES), wanted_height_m)

    def density_kg_m3(self, source: str) -> float | None:
        """The site's density, if a rose's file states it. Only windIO's and FLORIS's can."""
        if _suffix(source) != ".yaml":
            return None
        return self._reader(source).read_climate(self._documents[source]).density_kg_m3

    def areas(self, source: str, origin_deg: Origin | None) -> Areas:
        if _suffix(source) != ".yaml":
            return Areas(farm_tables.read_polygons(Path(source), origin_deg), [])
        if self._reader(source) is floris_files:
            raise InputError(f"{source}: is a FLORIS file, which has no boundary; give a table")
        return windio_plant.read_areas(self._documents[source], origin_deg)

    @staticmethod
    def _is_table(path: Path) -> bool:
        """A table with tabs between its columns may be named .tab too."""
        columns = {"direction_deg": farm_tables.DIRECTION, "frequency_pct": roses.FREQUENCY}
        return has_columns(path, lines_of(path), columns)

    def _reader(self, source: str) -> ModuleType:
        if source not in self._documents:
            self._documents[source] = read_document(Path(source))
        file = self._documents[source]
        keys = set(file.names()) if file.is_map else set()
        for reader in (floris_files, windio_plant):
            if keys & reader.MARKS:
                return reader
        unknown = "neither a windIO plant nor a FLORIS file; give one, or a table"
        kind = next((kind for key, kind in _MISTAKEN.items() if key in keys), unknown)
        raise InputError(f"{source}: is {kind}")
