"""Files as people save them: each gives the plain files' answer, or is refused with the cause."""

import csv
import gzip
import json
import math
import os
import shlex
import struct
import subprocess

from harness import COMMAND, main, refusal, result, run, shared, table, write
from makers import (archive, doubles, element, mat_array, mat_file, mat_variable, npy, npy_of,
                    xlsx)

A = [[0.5, 0.7, -0.25], [-0.375, 0.0, 0.125], [0.625, -0.5, 0.25]]
B = [[1.5, -0.5, 0.0], [0.25, 2.0, 1.0], [-1.0, 0.5, 3.0]]
STATES, ACTUATORS = ["hall", "office", "lab"], ["north", "east", "south"]


def energy(*arguments, **how):
    return result(*arguments, "-s", 1, **how)["energy"]


def plain(a=A, b=B):
    texts = [table(a, " "), table(b, " ")]
    return [write(f"{hash(text) % 10**9}.txt", text) for text in texts]


def same(arguments, wanted=None, **how):
    assert math.isclose(energy(*arguments, **how), energy(*(wanted or plain()))), arguments


def labelled(rows, down, across, row_order=(0, 1, 2), column_order=(0, 1, 2)):
    return [["", *(across[j] for j in column_order)],
            *([down[i], *(rows[i][j] for j in column_order)] for i in row_order)]


def named():
    return (write("A.csv", table(labelled(A, STATES, STATES, (0, 1, 2), (2, 0, 1)))),
            write("B.csv", table(labelled(B, STATES, ACTUATORS, (1, 2, 0)))))


def test_names_decide_in_every_file():
    same(named())
    for flag, text, listed in [
        ("--costs", "south,north,east\n3,1,2\n", "1,2,3"),
        ("--tolerance", "room,t\nlab,3\nHall,1\noffice,2\n", "1,2,3"),
        ("--mask", "east,south,north\n" + "TRUE,true,False\n" * 3, write("m.txt", "0 1 1\n" * 3)),
        ("--outputs", ",lab,hall,office\ny,3,1,2\n", write("c.txt", "1 2 3\n")),
        ("--evaluate", "east,south,north\n1,0,0\n0,1,0\n0,0,1\n",
         write("p.txt", "0 1 0\n0 0 1\n1 0 0\n")),
    ]:
        same([*named(), flag, write("given.csv", text)], [*plain(), flag, listed])
    run(*named(), "-s", 1, "--costs", "1,2,3", "--tolerance", "1,2,3", "-o", "plan.json")
    turned = (write("A2.csv", table(labelled(A, STATES, STATES, (2, 0, 1), (2, 0, 1)))),
              write("B2.csv", table(labelled(B, STATES, ACTUATORS, column_order=(2, 0, 1)))))
    same([*turned, "--evaluate", "plan.json"], [*named(), "--evaluate", "plan.json"])
    for text, words in [("north,east,west\n1,2,3", '"west" is not one'),
                        ("east,north\n1,2", '"south" is missing'),
                        ("east,north,east\n1,2,3", '"east" is there twice')]:
        assert words in refusal(*named(), "--costs", write("bad.csv", text))


def test_tables_with_numbering_units_and_notes():
    rows = [[name, *row] for name, row in zip(STATES, B)]
    for lines in [
        [[0, 1, 2], *B],
        [["", 0, 1, 2], *([i, *row] for i, row in enumerate(B))],
        [[i, *row] for i, row in enumerate(B)],
        [["", *ACTUATORS], ["", "[kW]", "m/s", "K"], *rows],
        [["", *ACTUATORS, "notes"], rows[0] + ["2nd floor"], rows[1], rows[2] + ["checked"]],
        [["", "unit", *ACTUATORS], *([row[0], "K", *row[1:]] for row in rows)],
    ]:
        same([named()[0], write("given.csv", table(lines))])
        names = result(named()[0], "given.csv")["names"]
        assert "north" not in lines[0] or names == ACTUATORS
    c = write("C.csv", "0,1,2\n1,0,0\n0,0,1\n")
    assert "--numbering" in refusal(plain()[0], c, "--sensors")
    for form, count in [("labels", 2), ("data", 3)]:
        assert result(plain()[0], c, "--sensors", "--numbering", form)["actuators"] == count
    same([*plain(), "--costs", write("s.csv", "0\n1.0\n2.0\n3.0\n")],
         [*plain(), "--costs", "1,2,3"])
    assert "needs 3" in refusal(*plain(), "--costs", write("four.csv", "1\n2\n3\n4\n"))


def octave(name, rows):
    head = f"# name: {name}\n# type: matrix\n# rows: {len(rows)}\n# columns: {len(rows[0])}\n"
    return head + table(rows, " ") + "\n\n"


def test_every_container_gives_the_same_system_packed_or_not():
    structure = "# name: sys\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n"
    files = {
        "plain.mat": mat_file(A=A, B=B),
        "struct.mat": mat_file(sys={"a": A, "b": B}, Ts=[[0.1]], packed=True),
        "suffix.mat": mat_file(mat_variable("", [[1, 2]]), Ad=A, Bd=B, Ts=[[0.1]]),
        "octave.txt": "# Created by Octave\n" + octave("A", A) + octave("B", B),
        "struct.txt": structure + octave("A", A) + octave("B", B) + octave("Ts", [[1]]),
        "plant.npz": archive({"A.npy": npy_of(A), "B.npy": npy_of(B)}),
        "plant.json": json.dumps({"title": "x", "plant": {"A": A, "B": B}}),
        "plant.xlsx": xlsx(A=labelled(A, STATES, STATES), Empty=[],
                           B=[["Gains"], *labelled(B, STATES, ACTUATORS, (2, 1, 0))]),
    }
    for name, body in files.items():
        choice = ":Ad" if name == "suffix.mat" else ""
        same([write(name, body) + choice])
        same([name + choice if choice else "-"], stdin=name)
        same([write("packed.gz", gzip.compress(open(name, "rb").read())) + choice])
    for choice in ["plain.mat:A", "struct.mat:sys", "struct.mat:sys.A"]:
        same([choice])


def test_a_choice_is_listed_and_never_guessed():
    assert "Bd, Bw" in refusal(write("two.mat", mat_file(A=A, Bd=B, Bw=B)))
    assert "B = I" not in run("two.mat", "I").stderr
    assert "B = I" in run(write("alone.mat", mat_file(A=A, x0=[[1, 2, 3]]))).stderr
    assert "p.A, q.A" in refusal(write("both.mat", mat_file(p={"A": A}, q={"A": B})))
    opaque = mat_array("sys", 17, None, element(1, b"MCOS") + element(1, b"ss")
                       + mat_variable("", [[1]]))
    assert "ssdata(sys)" in refusal(write("ss.mat", mat_file(opaque, Ts=[[0.1]])))
    same([write("beside.mat", mat_file(opaque, A=A, B=B))])
    for body, words in [(b"Octave-1-L\0", "save -text"), (b"\xd0\xcf\x11\xe0\0", ".xlsx"),
                        (b'<?xml version="1.0"?><graphml>', "read_graphml")]:
        assert words in refusal(write("other", body))


def test_vectors_pages_and_special_matrices():
    same([write("row.mat", mat_file(A=A, B=[B[0]]))], plain(b=[[x] for x in B[0]]))
    stacked = [*plain(A + B + A, B + A + B), "--time-varying"]
    same([write("pages.mat", mat_file(A=(A, B, A), B=(B, A, B))), "--time-varying",
          "--step-axis", "last"], stacked)
    turned = [page[i][j] for j in range(3) for i in range(3) for page in (B, A, B)]
    same([write("a.npy", npy((3, 3, 3), doubles(sum(A + B + A, [])))),
          write("b.npy", npy((3, 3, 3), doubles(turned), fortran=True)), "--time-varying",
          "--step-axis", "first"], stacked)
    assert "--time-varying" in refusal("pages.mat")
    cycle = [[0, 0, 1], [1, 0, 0], [0, 1, 0]]
    for kind, text, rows in [
        ("diagonal matrix", "# rows: 3\n# columns: 3\n2\n3\n5", [[2, 0, 0], [0, 3, 0], [0, 0, 5]]),
        ("permutation matrix", "# size: 3\n# orient: c\n2\n3\n1", cycle),
        ("bool matrix", "# ndims: 2\n 3 2\n 1\n 1\n 0\n 0\n 1\n 0", [[1, 0], [1, 1], [0, 0]]),
        ("sparse matrix", "# nnz: 2\n# rows: 3\n# columns: 1\n2 1 4\n2 1 1", [[0], [5], [0]]),
    ]:
        b = write("b.octave", f"# name: B\n# type: {kind}\n{text}\n")
        costs = ["--costs", ",".join("149"[:len(rows[0])])]
        same([plain()[0], b, *costs], [*plain(b=rows), *costs])
    same([plain()[0], write("bool.npy", npy((3,), b"\7\0\1", "|b1"))], plain(b=[[1], [0], [1]]))
    indices = element(5, struct.pack("<2i", 1, 1)) + element(5, struct.pack("<2i", 0, 2))
    twice = mat_array("B", 5, [3, 1], indices + element(9, doubles([4, 1])))
    same([write("twice.mat", mat_file(twice, A=A))], plain(b=[[0], [5], [0]]))


def test_edge_lists():
    ring = write("ring.txt", "0 0.2 0.6\n0.2 0 0.4\n0.6 0.4 0\n")
    for text in ["source,target,weight\n1,2,0.2\n2,3,0.4\n3,1,0.6\n",
                 "a b 0.2 red\nb c 0.4 red\nc a 0.3 blue\nc a 0.3 red\n",
                 "a b {'weight': 0.2}\nb c {'x': 1, 'weight': 0.4}\nc a {'weight': 0.6}\n",
                 "# FromNodeId\tToNodeId\n5\t10\t0.2\n10\t5\t0.2\n10\t70\t0.4\n70\t5\t0.6\n"]:
        same([write("edges.txt", text), "--graph", "--costs", "1,2,3"],
             [ring, "--graph", "--costs", "1,2,3"])
    arrows = [write("arrows.csv", "a,b\nb,c\n"), write("first.txt", "1\n0\n0\n"), "--graph"]
    same([*arrows, "--directed"], [write("m.txt", "0 0 0\n1 0 0\n0 1 0\n"), *arrows[1:],
                                   "--edges-from", "columns"])
    assert "--graph-form" in refusal(write("open.txt", "1 2 0.2\n2 3 0.4\n3 1 0.6\n"), "--graph")
    same(["open.txt", "--graph", "--graph-form", "edges"], [ring, "--graph"])
    assert "--directed" in refusal(write("clash.txt", "a b 1\nb a 2\n"), "--graph")


def test_a_graph_that_is_neither_edges_nor_a_matrix_is_refused_with_a_cause():
    assert "odd.txt:" in refusal(write("odd.txt", '1.5 x\n2.5 {\n'), "--graph")


def test_damage_is_refused_or_harmless():
    wanted = energy(*plain())
    packed = mat_file(A=A, B=B, packed=True)
    zipped = archive({"A.npy": npy_of(A), "B.npy": npy_of(B)})
    flips = [body[:at] + bytes([body[at] ^ 1 << at % 8]) + body[at + 1:]
             for body, first in [(packed, 124), (gzip.compress(packed, mtime=0), 0)]
             for at in range(first, len(body))]
    flips += [zipped[:at] + bytes([zipped[at] ^ 4]) + zipped[at + 1:] for at in range(36, 130)]
    cuts = [body[:size] for body in [mat_file(A=A, B=B), packed, zipped]
            for size in range(1, len(body), 5)]
    for body in flips + cuts:
        line = [COMMAND, write("hurt.mat", body), "hurt.mat:B", "-s", "1", "-f", "json"]
        done = subprocess.run(line, capture_output=True)
        assert done.returncode == 3 or math.isclose(json.loads(done.stdout)["energy"], wanted)
    logical = mat_array("B", 0x209, [3, 1], element(2, b"\1\2\0"))
    assert "neither 0 nor 1" in refusal(write("logical.mat", mat_file(logical, A=A)))
    skew = "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n1 1 3\n"
    assert "diagonal" in refusal(write("skew.mtx", skew))
    assert "cut short" in refusal(write("short.txt", octave("A", A)[:-5]))
    assert "too large" in refusal(write("bomb.gz", gzip.compress(bytes(1 << 24)) * 65))


def test_the_reference_files_give_their_values():
    here = os.getcwd()
    os.chdir(shared("inputs", "files"))
    try:
        for case in csv.DictReader(open("expected.tsv"), delimiter="\t"):
            line, _, stdin = case["arguments"].partition(" < ")
            line = shlex.split(line) + ([] if "--mask" in line or "--ev" in line else ["-k", 4])
            if case["field"] == "exit":
                refusal(*line, code=int(case["right_value"]))
            else:
                got = result(*line, "-s", 1, stdin=stdin)[case["field"]]
                assert math.isclose(got, float(case["right_value"]), rel_tol=1e-7), line
    finally:
        os.chdir(here)


if __name__ == "__main__":
    main(globals())
