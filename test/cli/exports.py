"""Files as other programs write them. Each must read as its plain twin does, or be refused."""

import csv
import gzip
import io
import json
import math
import resource
import struct
import subprocess
import zipfile

from harness import COMMAND, main, refusal, result, run, shared, table, write

EDGES = [("c", "a", 0.5), ("a", "b", 0.8), ("b", "d", 0.6), ("d", "c", 0.2), ("a", "d", 0.3)]
NUMBER = {"a": 0, "b": 1, "c": 2, "d": 3}
A = [[-0.4, -0.6, 0.5], [-0.3, 0.7, 0.8], [0.3, -0.2, -0.2]]
B = [[3.5, -4.5], [2.25, -1.5], [0.5, 3.25]]
ROOMS = ["hall", "office", "lab"]
JOB = ["-s", 2, "-k", 4]


def energy(*arguments, **how):
    return result(*arguments, *JOB, **how)["energy"]


def same(x, y):
    assert math.isclose(x, y, rel_tol=1e-9), (x, y)


def adjacency(directed=False, weighted=True):
    rows = [[0.0] * 4 for _ in range(4)]
    for source, target, weight in EDGES:
        rows[NUMBER[target]][NUMBER[source]] = weight if weighted else 1
        if not directed:
            rows[NUMBER[source]][NUMBER[target]] = weight if weighted else 1
    return rows


def energy_of_graph(rows):
    return energy("--graph", write("plain.csv", table(rows)), "--edges-from", "columns")


def lines(form, head="", tail=""):
    return head + "".join(form.format(s=s, t=t, w=w, i=NUMBER[s], j=NUMBER[t], k=k) + "\n"
                          for k, (s, t, w) in enumerate(EDGES)) + tail


def labelled_a():
    return write("A.csv", table([["", *ROOMS]] + [[name, *row] for name, row in zip(ROOMS, A)]))


def plain():
    return energy(labelled_a(), write("B.csv", table(B)))


def test_the_shared_exports():
    folder = shared("inputs", "exports")
    for case in csv.DictReader((folder / "expected.tsv").open(), delimiter="\t"):
        done = subprocess.run([COMMAND, *case["arguments"].split(), "-s1", "-k4", "-f", "json"],
                              capture_output=True, text=True, cwd=folder)
        if done.returncode != 0:
            assert (done.returncode, case["or_else"]) == (3, "refusal"), (case, done.stderr)
        elif not (case["or_else"] == "warning" and "warning" in done.stderr):
            found = json.loads(done.stdout)["energy"]
            assert math.isclose(found, float(case["right_energy"]), rel_tol=1e-7), case


def test_the_columns_of_an_edge_list_are_found_wherever_they_are():
    right = energy_of_graph(adjacency())
    for text in [
        lines("{w},{s},{t}"), lines("{s},{w},{t}"), lines("{w} {i} {j}"), lines("{k},{s},{t},{w}"),
        lines("{t};gap;{w};{s}", "to;kind;synapses;from\n"),
        lines("{k},{i},{j},{w}", ",p,q,gain\n"),
        lines("{w},{s},{t}", "weight,source,target\n", "2.4,Total\n"),
        lines("{i},{k},{j},{w}", "p,,q,weight\n"),
        lines("bus {i},bus {j},{w}"), lines("bus {i}\tbus {j}\t{w}"),
        lines("{i}.0 {j}e+00 {w}"), lines("{s} {t} {{'weight': np.float32({w}), 'n': 3}}"),
        lines("{s},{t},{w}", "Pipes, as built\nsource,target,weight\n,,[kW]\n", "Total,,2.4\n"),
        lines("{s},{t},{w}", "Pipes of 2024\nleft,right,flow\n", "Source: the survey\n"),
        lines("({i}, 0) ({j}, 0) {w}"), lines("({i}, 'x'),({j}, 'x'),{w}"),
        lines("({i}, 0) ({j}, 0) {{'weight': {w}}}"), lines("{s}, jr;{t}, jr;{{'weight': {w}}}"),
        lines("{s} room {t} room {w}"), lines("{s} room {t} room {{'weight': {w}}}"),
        lines("room {i} room {j} {{'weight': {w}}}"),
        lines('"{k}" "{s}" "{t}" {w}', '"from" "to" "weight"\n').replace('"4"', '"5"')
        .replace('"3"', '"4"').replace('"2"', '"3"').replace('"1"', '"2"').replace('"0"', '"1"'),
        json.dumps([{"source": s, "target": t, "weight": w} for s, t, w in EDGES]),
    ]:
        assert math.isclose(energy("--graph", write("edges", text)), right, rel_tol=1e-9), text


def test_a_doubt_about_columns_names_the_flag_that_settles_it():
    name = write("edges.csv", lines("{s},{t},7,{w}", "pre,post,length,count\n"))
    assert "--edge-columns" in refusal("--graph", name)
    for columns in ["pre,post,count", "0,1,3"]:
        same(energy("--graph", name, "--edge-columns", columns), energy_of_graph(adjacency()))
    same(energy("--graph", name, "--edge-columns", "pre,post"),
         energy_of_graph(adjacency(weighted=False)))
    assert "weights" in refusal("--graph", name, "--edge-columns", "pre,post,mass")
    for text in ["0 1\n1 2\n", "0 1 0.5\n1 2 0.25\n"]:
        assert "--graph-form" in refusal("--graph", write("short", text))
    words = write("words", "wet lab a\na cold store\ncold store b\nb wet lab\n")
    assert result("--graph", words, *JOB)["state_names"] == ["wet lab", "a", "cold store", "b"]
    assert "delimiter" in refusal("--graph", write("words", "a b c {}\nd e f {}\n"))


def test_a_slip_in_the_first_edge_is_not_taken_for_a_header_or_units():
    for head in ["", "source,target,weight\n"]:
        for slip in ["#DIV/0!", "n.a."]:
            text = lines("{s},{t},{w}", head).replace("0.5", slip)
            assert slip in refusal("--graph", write("slip.csv", text))


def test_what_is_passed_over_is_named():
    text = lines("{s},{t},{w},red", "Pipes\nsource,target,weight,colour\n", "Total,,2.4\n")
    said = run("--graph", write("edges.csv", text), *JOB).stderr
    assert all(word in said for word in ["Pipes", "colour", "Total"]), said
    text = "Heaters\nroom,p,q,total\n" + table([n, *row, sum(row)] for n, row in zip(ROOMS, B))
    same(energy(labelled_a(), write("sums.csv", text)), plain())
    said = run(labelled_a(), "sums.csv", *JOB).stderr
    assert "Heaters" in said and "totals" in said, said


def test_konect_and_gephi_say_which_way_edges_act():
    directed = energy_of_graph(adjacency(directed=True))
    same(energy("--graph", write("k", lines("{i} {j} {w} 99", "% asym posweighted\n"))), directed)
    gephi = lines("{s},{t},Directed,{w}", "Source,Target,Type,Weight\n")
    same(energy("--graph", write("g", gephi)), directed)
    mixed = "Source,Target,Type\n0,1,Directed\n1,2,Undirected\n"
    same(energy("--graph", write("g", mixed)), energy_of_graph([[0, 0, 0], [1, 0, 1], [0, 1, 0]]))
    repeats = "% sym positive\n1 2\n2 1\n2 3\n"
    same(energy("--graph", write("k", repeats)),
         energy_of_graph([[0, 2, 0], [2, 0, 1], [0, 1, 0]]))
    assert result("--graph", write("k", "% bip unweighted\n1 1\n1 2\n"), *JOB)["states"] == 3


def test_an_asymmetric_matrix_is_warned_of_until_a_flag_settles_it():
    chain = write("chain.csv", table([[0, 1, 0], [0, 0, 1], [0, 0, 0]]))
    head = write("head.csv", "1\n0\n0\n")
    assert "--edges-from" in refusal("--graph", chain, head, *JOB, code=4)
    same(energy("--graph", chain, head, "--edges-from", "rows"),
         energy("--graph", write("e", "a b\nb c\n"), head, "--directed"))


def test_a_blank_cell_is_no_edge_only_in_a_graph():
    rows = [[value or "" for value in row] for row in adjacency()]
    for text in [table(rows),
                 table([["", *"abcd"]] + [[n, *r] for n, r in zip("abcd", rows)], "\t"),
                 table([["", *range(4)]] + [[n, *r] for n, r in enumerate(rows)])]:
        same(energy("--graph", write("blank.csv", text)), energy_of_graph(adjacency()))
        refusal("blank.csv")


def workbook(cell, formats="", calculation="", sheet="xl/worksheets/sheet1.xml",
             target="worksheets/sheet1.xml"):
    rows = "".join("<row>" + "".join(cell if (i, j) == (0, 1) else f"<c><v>{value}</v></c>"
                                     for j, value in enumerate(row)) + "</row>"
                   for i, row in enumerate(B))
    with zipfile.ZipFile("B.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", f'<w><sheet name="B" id="r"/>{calculation}</w>')
        book.writestr("xl/_rels/workbook.xml.rels",
                      f'<r><Relationship Id="r" Target="{target}"/></r>')
        book.writestr("xl/styles.xml", f"<s>{formats}</s>")
        book.writestr(sheet, f"<s>{rows}</s>")
    return labelled_a(), "B.xlsx"


def test_a_sheet_gives_only_numbers_that_were_computed():
    stale = '<calcPr fullCalcOnLoad="1"/>'
    style = '<numFmt numFmtId="170" formatCode="{}"/><cellXfs><xf/><xf numFmtId="170"/></cellXfs>'
    good, styled = "<c><f>1</f><v>-4.5</v></c>", '<c s="1"><v>-4.5</v></c>'
    assert "no value" in refusal(*workbook("<c><f>1</f></c>"))
    assert "placeholder" in refusal(*workbook("<c><f>1</f><v>0</v></c>", calculation=stale))
    assert "#DIV/0!" in refusal(*workbook('<c t="e"><v>#DIV/0!</v></c>'))
    assert "date" in refusal(*workbook(styled, style.format("yyyy-mm-dd")))
    right = plain()
    same(energy(*workbook(styled, style.format("[Red]0.0 &quot;ms&quot;"))), right)
    same(energy(*workbook(good, calculation=stale)), right)
    same(energy(*workbook(good, sheet="XL/Data/One.xml", target="../xl/./data/one.xml")), right)
    commas = write("commas.csv", table(A, ";").replace(".", ","))
    same(energy(commas, workbook(good)[1], "--decimal", "comma"), right)


def variable(name, rows):
    return (f"# name: {name}\n# type: matrix\n# rows: {len(rows)}\n# columns: {len(rows[0])}\n"
            + table(rows, " "))


def ss_object(period, mass=None):
    def field(name, inside):
        return f"# name: {name}\n# type: cell\n# rows: 1\n# columns: 1\n{inside}"

    def instance(name, kind, fields):
        head = f"# name: {name}\n# type: class\n# classname: {kind}\n# length: {len(fields)}\n"
        return head + "".join(fields)

    element = "<cell-element>"
    lti = instance(element, "lti", [field("tsam", variable(element, [[period]]))])
    parts = [field(name, variable(element, rows))
             for name, rows in zip("abe", [A, B, mass]) if rows]
    return write("sys.txt", instance("sys", "ss", parts + [field("lti", lti)]))


def test_an_ss_object_says_what_kind_of_plant_it_is():
    files = labelled_a(), write("B.csv", table(B))
    mass = [[2, 0, 0], [0, 1, 1], [0, 0, 3]]
    assert "--period" in refusal(ss_object(0))
    assert "discrete" in refusal(ss_object(0.1), "--period", 1)
    same(energy(ss_object(0.1)), plain())
    same(energy(ss_object(0, mass), "--period", 0.5),
         energy(*files, "--period", 0.5, "--mass", write("E.csv", table(mass))))


def test_octaves_handles_ranges_and_modelicas_blocks():
    handle = "# name: f\n# type: function handle\n@<anonymous>\n@(x) A * x\n# length: 1\n"
    text = handle + variable("A", [[9]]) + variable("A", A) + variable("B", B)
    same(energy(write("f.txt", text)), plain())
    packed = variable("nx", [[3]]) + variable("ABCD", [a + b for a, b in zip(A, B)] + [[1] * 5])
    same(energy(write("m.txt", packed)), plain())
    costs = "# name: c\n# type: double_range\n# base, limit, increment\n1000.1 1000.3 0.1\n"
    found = result(labelled_a(), "--costs", write("c.txt", costs), *JOB)["costs"]
    assert [round(cost, 9) for cost in found] == [1000.1, 1000.2, 1000.3]


def test_every_orientation_of_a_frame_keeps_its_labels():
    rows = {name: dict(zip("pq", row)) for name, row in reversed(list(zip(ROOMS, B)))}
    records = [{"index": name, **row} for name, row in rows.items()]
    right = plain()
    for frame in [
        rows, {c: {name: row[c] for name, row in rows.items()} for c in "pq"}, records,
        {"schema": {"primaryKey": ["index"]}, "data": records},
        {"columns": ["p", "q"], "index": list(rows),
         "data": [list(r.values()) for r in rows.values()]},
    ]:
        found = result(labelled_a(), write("B.json", json.dumps(frame)), *JOB)
        same(found["energy"], right)
        assert found["names"] == ["p", "q"]
    square = write("A.json", json.dumps({n: dict(zip(ROOMS, row)) for n, row in zip(ROOMS, A)}))
    assert "--json-keys" in refusal(square)
    same(energy(square, "B.csv", "--json-keys", "index"), right)


def test_labels_in_the_last_column_are_labels():
    rows = [[*row, name] for name, row in zip(ROOMS, B)][::-1]
    for head in [[], [["p", "q", ""]], [["p", "q", "room"]]]:
        same(energy(labelled_a(), write("last.csv", table(head + rows))), plain())


def test_a_cube_needs_its_step_axis():
    pages = [[[0.5, 0.1], [0.3, 0.9]], [[0.2, -0.7], [0.6, 0.4]]]
    job = [write("b.csv", "1\n0.5\n"), "--time-varying"]
    right = result(write("stacked.csv", table(pages[0] + pages[1])), *job)["energy"]
    last = [[[page[i][j] for page in pages] for j in range(2)] for i in range(2)]
    assert "--step-axis" in refusal(write("first.json", json.dumps(pages)), *job)
    same(result("first.json", *job, "--step-axis", "first")["energy"], right)
    same(result(write("last.json", json.dumps(last)), *job, "--step-axis", "last")["energy"], right)
    by_column = [pages[k][i][j] for j in range(2) for i in range(2) for k in range(2)]
    octave = "# name: A\n# type: matrix\n# ndims: 3\n 2 2 2\n" + table([v] for v in by_column)
    same(result(write("first.txt", octave), *job, "--step-axis", "first")["energy"], right)


def sparse_file(form, **arrays):
    with zipfile.ZipFile("B.npz", "w") as archive:
        archive.writestr("format.npy", form)
        for name, values in arrays.items():
            head = f"{{'descr': '<f8', 'fortran_order': False, 'shape': ({len(values)},), }}\n"
            archive.writestr(name + ".npy", b"\x93NUMPY\1\0" + struct.pack("<H", len(head))
                             + head.encode() + struct.pack(f"<{len(values)}d", *values))
    return "B.npz"


def test_sparse_vectors_and_empty_sparse_matrices():
    right = energy(labelled_a(), write("b.csv", "2\n0\n5\n"))
    same(energy("A.csv", sparse_file("csr", shape=[3], data=[2, 5], indptr=[0, 2], indices=[0, 2])),
         right)
    same(energy("A.csv", sparse_file("coo", shape=[3], data=[2, 5], coords=[0, 2])), right)
    zeros = sparse_file("csr", shape=[2, 2], data=[], indptr=[0, 0, 0], indices=[])
    same(result(zeros, "-s", 2, "-k", 1)["energy"], 2)


def within(megabytes, *arguments):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20,) * 2)
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, preexec_fn=limit)


def packed(name, start, piece, count):
    out = io.BytesIO()
    with gzip.GzipFile(fileobj=out, mode="w", compresslevel=1) as stream:
        stream.write(start + piece * count)
    return write(name, out.getvalue())


def test_too_many_cells_are_refused_without_being_held():
    # A sanitizer reserves more than any such limit, and then the limit is left off.
    megabytes = 150 if within(150, "--version").returncode == 0 else 1 << 40
    for name in [packed("wide.gz", b"", b"0," * 9999 + b"0\n", 10400),
                 packed("json.gz", b"[[", b"0,", 104_000_000)]:
        done = within(megabytes, name)
        assert done.returncode == 3 and "too large" in done.stderr, done.stderr
    for name in [packed("fits.gz", b"", b"0," * 3999 + b"0\n", 4000),
                 packed("list.gz", b"[[0", b",0", 16_000_000)] * (megabytes == 150):
        done = within(megabytes, name)
        assert done.returncode == 1 and "memory" in done.stderr, done.stderr


if __name__ == "__main__":
    main(globals())
