"""What every reader of tables and documents does: units, unused content, sheets and limits."""

import zipfile

import openpyxl
import pytest

from meltemi.errors import InputError
from meltemi.formats.document import read_document
from meltemi.formats.table import lines_of, read_table, rows_of
from meltemi.notes import collecting_notes, note

COLUMNS = {"x_m": ["x"], "r_m": ["r"]}


def read(path, text=None, columns=COLUMNS):
    if text is not None:
        path.write_text(text)
    with collecting_notes() as notes:
        rows = read_table(path, columns).tolist()
    return rows, notes


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("text", "x_m", "r_m"),
    [
        ("x_mm,r_mm\n10,20\n", 0.01, 0.02),
        ("Title\nX (m);R (ft)\n10;20\n", 10, 6.096),
        ("x,r\nmm,[cm]\n10,20\n", 0.01, 0.2),
        ("x r\n# (mm) (mm)\n10 20\n", 0.01, 0.02),
        ('x ("),r (")\n10,20\n', 0.254, 0.508),
        ("x in mm,r/mm\n10,20\n", 0.01, 0.02),
        ("Units: inches\nx,r\n10,20\n", 0.254, 0.508),
        ("units,in\nx,r\n10,20\n", 0.254, 0.508),
        ("# dimensions in inches\nx,r\n10,20\n", 0.254, 0.508),
        ("# x and r in millimetres\nx,r\n10,20\n", 0.01, 0.02),
        ("# x in mm, r in cm\nx,r\n10,20\n", 0.01, 0.2),
        ("Duct section (cm)\nx,r\n10,20\n", 0.1, 0.2),
        ("x,r\n10,20\n# all values in mm\n", 0.01, 0.02),
        ("x,r,unit\n10,20,mm\n", 0.01, 0.02),
        ("x,r\n10 mm,20cm\n", 0.01, 0.2),
    ],
)
def test_a_declared_unit_is_converted_with_a_note(text, x_m, r_m, tmp_path):
    rows, notes = read(tmp_path / "duct.csv", text)
    assert rows == [pytest.approx([x_m, r_m])]
    assert notes and all(each.startswith("Converted from") for each in notes)


@pytest.mark.parametrize(
    "title",
    ["The 300 mm model", "Measured in 2026", "Wall thickness (mm): 2", "Made in Miles City", "x r"],
)
def test_a_title_that_declares_no_unit_changes_no_number(title, tmp_path):
    assert read(tmp_path / "duct.csv", f"{title}\nx,r\n10,20\n")[0] == [[10, 20]]


def test_a_unit_that_is_only_mentioned_is_asked_about_and_two_are_refused(tmp_path):
    rows, notes = read(tmp_path / "duct.csv", "inch drawing, scanned\nx,r\n10,20\n")
    assert rows == [[10, 20]] and "mentions inches" in notes[0]
    with pytest.raises(InputError, match="in inches and in mm"):
        read(tmp_path / "duct.csv", "Units: mm\nDimensions in inches\nx,r\n10,20\n")
    with pytest.raises(InputError, match="in inches and in m;"):
        read(tmp_path / "duct.csv", "Now metres, from a drawing in inches\nx,r\n10,20\n")


@pytest.mark.parametrize("header", ["x (m),r (-)", "x [m],r [-]", "x,r\nm,-", "x,r\n(m),(-)"])
def test_a_length_that_is_marked_as_having_no_unit_is_asked_about(header, tmp_path):
    rows, notes = read(tmp_path / "duct.csv", f"{header}\n10,0.5\n")
    assert rows == [[10, 0.5]]
    assert len(notes) == 1 and "marks r_m as having no unit, but it is read in m" in notes[0]
    assert read(tmp_path / "duct.csv", columns={"x_m": ["x"], "r": []})[1] == []


def test_a_column_goes_to_the_name_of_its_own_unit(tmp_path):
    (path := tmp_path / "curve.csv").write_text("Wind (km/h),Power [kW],ct (%)\n36,2,80\n")
    rows = rows_of(
        path, lines_of(path), {"wind_m_s": [], "ct": []}, {"power_w": [], "power_kw": []}
    )
    assert {name: at[0] for name, at in rows.numbers.items()} == pytest.approx(
        {"wind_m_s": 10, "ct": 0.8, "power_kw": 2}
    )


def test_unused_columns_and_numbers_are_named_but_not_remarks_or_a_count(tmp_path):
    text = "5,6\n7,8\nno,x,r,z,comment\n1,1,2,3,nose\n2,2,2,3,\n"
    assert read(tmp_path / "duct.csv", text)[1] == [
        "The numbers above line 3 of duct.csv are not used.",
        "Not used in duct.csv: the column z.",
    ]


def test_the_notes_of_a_failed_or_a_trial_reading_are_dropped():
    with collecting_notes() as notes:
        with collecting_notes(passed_on=False):
            note("trial")
        with pytest.raises(InputError), collecting_notes():
            note("failed")
            raise InputError
        with collecting_notes():
            note("kept")
    assert notes == ["kept"]


def test_a_sheet_is_a_table_and_other_sheets_are_named(tmp_path):
    duct, hub = [["Duct (mm)"], [], ["x", "r"], [1958, 1.958]], [["x_m", "r_m"], [1, 2]]
    path = workbook(tmp_path / "book.xlsx", duct=duct, hub=hub)
    rows, notes = read(path)
    assert rows == [pytest.approx([1.958, 0.001958])]
    assert "the sheet duct is read, and not hub" in notes[0]
    assert read(tmp_path / "book.xlsx#Hub") == ([[1, 2]], [])
    with pytest.raises(InputError, match="no sheet named 'hob'; did you mean hub"):
        read(tmp_path / "book.xlsx#hob")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["x", "r"], [], [1, "#DIV/0!"]], "line 3: r_m is '#DIV/0!'"),
        ([["x", "r"], [1, "=A2*2"]], "formulas that were never computed"),
    ],
)
def test_a_bad_sheet_is_refused_with_its_cause(rows, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(workbook(tmp_path / "book.xlsx", duct=rows))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: b'<!DOCTYPE w [<!ENTITY a "aaaa">]>' + xml, "declares XML entities"),
        (lambda xml: xml + b" " * 2_000_000, "unpacks to over 1 MB"),
        (lambda xml: xml[:-40], "no whole .xlsx workbook"),
    ],
)
def test_a_workbook_past_a_limit_is_refused(change, cause, tmp_path, monkeypatch):
    monkeypatch.setattr("meltemi.formats.workbook.MOST_UNPACKED_BYTES", 10**6)
    sound = zipfile.ZipFile(workbook(tmp_path / "sound.xlsx", duct=[["x", "r"], [1, 2]]))
    with zipfile.ZipFile(path := tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sound.namelist():
            archive.writestr(name, (change if "sheet2" in name else bytes)(sound.read(name)))
    with pytest.raises(InputError, match=cause):
        read(path)


@pytest.mark.parametrize(
    ("row", "cause"), [("1,2\n", "over 20,000 rows"), ("1.5,", "line 2 has over 20,000 characters")]
)
def test_a_long_file_is_refused_from_its_opening(row, cause, tmp_path):
    # Were it read whole, the last byte would have it refused as not being text.
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "long.csv", "x_m,r_m\n" + row * 600_000 + "\0")


def test_the_limit_of_rows_does_not_count_the_header(tmp_path):
    assert len(read(tmp_path / "long.csv", "Duct\nx_m,r_m\n" + "1,2\n" * 20_000)[0]) == 20_000


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "such as .xls"),
        ("a.csv", b"%PDF-1.7\n", "a PDF"),
        ("a.nc", b"\x89HDF\r\n", "NetCDF"),
        ("a.tab", b"Mast\n55 12 80\n12 1 0\n", "a WAsP wind climate"),
        ("a.txt", b'main\n"a.dat" EDFile\n', "an OpenFAST main file"),
        ("a.csv", b"time,x\n2026-01-01 00:00,4\n2026-01-01 00:10,5\n", "time series.*column r_m"),
    ],
)
def test_a_refusal_names_the_format(name, content, kind, tmp_path):
    (path := tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=kind):
        read(path)


def test_a_document_merges_keys_redefines_anchors_and_names_what_was_not_asked(tmp_path):
    (tmp_path / "more.yaml").write_text("a: 1\nb: 2\n")
    (path := tmp_path / "main.yaml").write_text(
        "name: x\nold: &a {cone: 3}\nnew: &a {cone: 4, tilt: 1}\n"
        "hub: {<<: *a, tilt: 5, size: 2}\nmore: !include more.yaml\n"
    )
    with collecting_notes() as notes:
        file = read_document(path)
        read_document(path).ignore("old", "new")  # a second reading adds to the first
        assert [file[key].number() for key in ("hub.cone", "hub.tilt", "more.a")] == [4, 5, 1]
    assert notes == ["Not used in main.yaml: hub.size, more.b."]


def test_the_search_for_a_header_ends_in_a_file_of_many_words(tmp_path):
    with pytest.raises(InputError, match=r"no column r_m \(line [1-9] names"):
        read(tmp_path / "words.csv", ("x, " * 3000 + "\n") * 300)
