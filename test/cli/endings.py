"""A file's ending is its format: MAT files and workbooks are written, and others refused."""

import os
import xml.etree.ElementTree as ElementTree
import zipfile

from harness import ROOMS, Skip, main, refusal, result, run, write


def test_a_mat_file_has_the_fields_of_the_json():
    try:
        from scipy.io import loadmat
    except ImportError:
        raise Skip("SciPy is absent")
    names = write("names.txt", "Küche\n実験室\nc\nd\ne\n")
    job = [write("A.txt", "".join(f"{'0 ' * i}0.5{' 0' * (4 - i)}\n" for i in range(5))),
           "--names", names, "--plan", "-k", 3, "-s", 2, "--reference", 1]
    run(*job, "-o", "plan.mat")
    made, saved = result(*job), loadmat("plan.mat", simplify_cells=True)
    assert saved["inputs"].tolist() == made["inputs"] and saved["cost"] == made["cost"]
    assert list(saved["state_names"]) == made["state_names"]
    run(*ROOMS, "-o", "schedule.mat")
    saved = loadmat("schedule.mat", simplify_cells=True)
    assert saved["schedule"].shape == (5, 4) and saved["steps"][0]["weights"] == 1


def test_a_workbook_has_the_table_and_the_figures():
    run(*ROOMS, "--plan", "-k", 2, "--reference", 1, "--step-length", "30min",
        "--start-time", "2027-01-04T06:00", "-o", "plan.xlsx")
    with zipfile.ZipFile("plan.xlsx") as book:
        sheets = {name: ElementTree.fromstring(book.read(name)) for name in book.namelist()}
    cells = {cell.get("r"): "".join(cell.itertext())
             for cell in sheets["xl/worksheets/sheet1.xml"].iterfind(".//{*}c")}
    assert cells["C1"] == "input hall heater" and float(cells["B2"]) == 46391.25
    assert "cost" in list(sheets["xl/worksheets/sheet2.xml"].itertext())


def test_an_ending_that_is_not_written_is_refused():
    for name in "x.png", "x.PDF", "x.xls", "x.npz":
        assert ".svg" in refusal(*ROOMS, "-o", name, code=2) and not os.path.exists(name)
    assert "ending" in refusal(*ROOMS, "-o", "x.mat", "-f", "json", code=2)


if __name__ == "__main__":
    main(globals())
