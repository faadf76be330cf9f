"""Writes small files in the binary formats, from their specifications."""

import io
import struct
import zipfile
import zlib


def element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def mat_array(name, flags, dimensions, body):
    sizes = element(5, struct.pack(f"<{len(dimensions)}i", *dimensions)) if dimensions else b""
    head = element(6, struct.pack("<II", flags, 0)) + sizes + element(1, name.encode())
    return element(14, head + body)


def doubles(values):
    return struct.pack(f"<{len(values)}d", *values)


def mat_variable(name, value):
    """A dict is a struct, and a tuple of matrices a 3-D array."""
    if isinstance(value, dict):
        names = b"".join(key.encode().ljust(32, b"\0") for key in value)
        fields = b"".join(mat_variable("", field) for field in value.values())
        body = struct.pack("<HHi", 5, 4, 32) + element(1, names) + fields
        return mat_array(name, 2, [1, 1], body)
    pages = value if isinstance(value, tuple) else (value,)
    sizes = [len(pages[0]), len(pages[0][0])] + [len(pages)] * isinstance(value, tuple)
    flat = [x for page in pages for column in zip(*page) for x in column]
    return mat_array(name, 6, sizes, element(9, doubles(flat)))


def mat_file(*variables, packed=False, **named):
    parts = [*variables, *(mat_variable(name, value) for name, value in named.items())]
    if packed:
        parts = [struct.pack("<II", 15, len(z)) + z for z in map(zlib.compress, parts)]
    return b"MATLAB 5.0 MAT-file".ljust(116) + bytes(8) + b"\0\1IM" + b"".join(parts)


def npy(shape, body, kind="<f8", fortran=False):
    header = f"{{'descr': '{kind}', 'fortran_order': {fortran}, 'shape': {shape}, }}\n".encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + body


def npy_of(rows):
    return npy((len(rows), len(rows[0])), doubles([x for row in rows for x in row]))


def archive(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, body in members.items():
            packed.writestr(zipfile.ZipInfo(name), body, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def xlsx(**sheets):
    """Each table starts at B3, and its words are shared strings."""
    strings, members = [], {}
    for number, rows in enumerate(sheets.values()):
        text = ""
        for r, row in enumerate(rows, 3):
            text += f'<row r="{r}">'
            for c, value in enumerate(row, 1):
                kind = {str: "s", bool: "b"}.get(type(value), "n")
                strings += [value] * (kind == "s")
                shown = len(strings) - 1 if kind == "s" else value + 0
                text += f'<c r="{chr(65 + c)}{r}" t="{kind}"><f>X</f><v>{shown}</v></c>'
            text += "</row>"
        members[f"xl/worksheets/s{number}.xml"] = f"<worksheet>{text}</worksheet>"
    listed = "".join(f'<sheet name="{name}" r:id="r{i}"/>' for i, name in enumerate(sheets))
    links = "".join(f'<Relationship Id="r{i}" Target="worksheets/s{i}.xml"/>'
                    for i in range(len(sheets)))
    shared = "".join(f"<si><t>{text}</t></si>" for text in strings)
    return archive({**members, "xl/workbook.xml": f"<workbook>{listed}</workbook>",
                    "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
                    "xl/sharedStrings.xml": f"<sst>{shared}</sst>"})
