"""Whatever a file holds, a reader gives the right numbers or a message. The examples are seeded."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.formats import farm_tables
from meltemi.formats.csv_files import read_columns, write_rows
from meltemi.formats.document import read_document
from meltemi.formats.mass import read_mass
from meltemi.formats.outline import load_outline
from meltemi.formats.polar import read_polar
from meltemi.formats.profile import read_profile
from meltemi.formats.table import read_table
from meltemi.studies.settings import load_settings

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
SAMPLES = {
    read_profile: (SHIPPED / "cases/brimmed.csv").read_text(),
    load_outline: "foil\n1 0\n0.5 0.06\n0.1 0.04\n0 0\n0.1 -0.03\n0.5 -0.03\n1 0\n",
    read_polar: "alpha,cl,cd\n-5,-0.4,0.01\n0,0.1,0.008\n10,1.1,0.02\n",
    read_mass: "span_fraction,mass_kg_m\n0,700\n0.5,200\n1,10\n",
    farm_tables.read_layout: "turbine,easting_m,northing_m\nA,0,0\nB,400,10\n",
    farm_tables.read_curves: "wind_m_s,power_kW,ct\n4,60,0.8\n12,1900,0.7\n25,2000,0.1\n",
    (lambda path: farm_tables.read_rose(path, [])): "wd,frequency,a,k\n0,40,9,2\n180,60,10,2.4\n",
    read_document: "site:\n  rose: &rose [1, 2]\n  again: *rose\n",
    load_settings: "shroud:\n  mesh: fine\n  search: {seed: 5}\nblade: {tip_speed_ratios: [4]}\n",
}
SCRAPS = st.sampled_from(
    [*',;\t \n"#-.:[]{}*&!|0e~?', "", "nan", "1e308", "1e-320", "\x00", "é", "²", "!!int ", "%YAML"]
)


@pytest.mark.parametrize("reader", SAMPLES, ids=lambda reader: reader.__name__)
@seeded
@given(edits=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 6), SCRAPS), max_size=4))
def test_a_damaged_file_is_read_or_refused_with_a_message(reader, edits, tmp_path):
    text = SAMPLES[reader]
    for place, lost, scrap in edits:
        at = place % (len(text) + 1)
        text = text[:at] + scrap + text[at + lost :]
    (path := tmp_path / "file.txt").write_text(text, encoding="utf-8")
    with suppress(*[InputError] * bool(edits)):
        assert reader(path) is not None


@seeded
@given(
    rows=st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2), min_size=1, max_size=6),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Düse 3, 2026", "# measured"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    order=st.permutations(range(3)),
)
def test_a_table_keeps_its_numbers_in_any_mix_of_forms(
    rows, marks, encoding, ending, title, case, order, tmp_path
):
    table = [[*map(case, ("x_m", "r_m", "note"))]]
    table += [[*(f"{value:.17e}".replace(".", marks[1]) for value in row), "é"] for row in rows]
    lines = [title, *(marks[0].join(row[at] for at in order) for row in table)]
    (path := tmp_path / "table.csv").write_bytes(ending.join(lines).encode(encoding))
    assert np.array_equal(read_table(path, {"x_m": [], "r_m": []}), rows)


@seeded
@given(text=st.text("=+-@' \t\n\",A1(", min_size=1))
def test_text_stays_text_in_a_spreadsheet_and_comes_back(text, tmp_path):
    write_rows(path := tmp_path / "table.csv", [{text: text}, {text: "word"}])
    assert path.read_text().lstrip('"').lstrip()[0] not in "=+-@" or text.startswith('"')
    assert read_columns(path)[text].tolist() == [text, "word"]
