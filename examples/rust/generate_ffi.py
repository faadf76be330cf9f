"""Writes src/ffi.rs from sparsched.h, to standard output. It needs rustfmt."""

import re
import subprocess
from pathlib import Path

HEADER = Path(__file__).resolve().parents[2] / "include/sparsched.h"
PLAIN = {"size_t": "usize", "double": "f64", "int": "c_int", "unsigned": "c_uint",
         "uint64_t": "u64", "char": "c_char", "unsigned char": "u8", "void": "c_void"}


def type_name(name: str) -> str:
    """ss_allocate_fn becomes AllocateFn. Rust has an Option of its own."""
    return "OptionRow" if name == "ss_option" else name[3:].title().replace("_", "")


def rust_type(c_type: str, enums: list[str]) -> str:
    base, *levels = c_type.split("*")
    name = base.replace("const", "").strip()
    rust = PLAIN.get(name) or ("c_int" if name in enums else type_name(name))
    if name.endswith("_fn"):
        return f"Option<{rust}>"
    for pointee in [base, *levels][:len(levels)]:
        rust = ("*const " if "const" in pointee else "*mut ") + rust
    return rust


def named(declaration: str, enums: list[str]) -> str:
    c_type, name = re.findall(r"(.*?)(\w+)$", declaration.strip())[0]
    return f"{'r#type' if name == 'type' else name}: {rust_type(c_type, enums)}"


def signature(result: str, parameters: str, enums: list[str]) -> str:
    listed = ", ".join(named(one, enums) for one in parameters.split(",") if one != "void")
    return f"({listed})" + ("" if result.strip() == "void" else f" -> {rust_type(result, enums)}")


def declarations(header: str) -> list[str]:
    text = " ".join(re.sub(r"/\*.*?\*/|#[^\n]*", "", header, flags=re.S).split())
    enums = re.findall(r"typedef enum (\w+)", text)
    lines = [f"pub const {name}: c_int = {value};"
             for name, value in re.findall(r"SS_(\w+) = (\d+)", text)]
    lines += [f'pub type {type_name(name)} = unsafe extern "C" fn{signature(result, taken, enums)};'
              for result, name, taken in re.findall(r"typedef (\w+ \*?)\(\*(\w+)\)\((.*?)\)", text)]
    lines += [f"#[repr(C)] pub struct {type_name(name)}([u8; 0]);"
              for name in re.findall(r"typedef struct (\w+) \w+;", text)]
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?); \}", text):
        fields = re.sub(r"(\w+) (\w+), (\w+)", r"\1 \2; \1 \3", body).split(";")
        listed = ", ".join("pub " + named(field, enums) for field in fields)
        lines.append(f"#[repr(C)] pub struct {type_name(name)} {{ {listed} }}")
    functions = [f"pub fn {name}{signature(result, taken, enums)};"
                 for result, name, taken in re.findall(r"SS_API ([^(]*?)(ss_\w+)\((.*?)\);", text)
                 if "gsl_" not in taken]
    return [*lines, 'extern "C" {', *functions, "}"]


def main() -> None:
    opening = ["//! The declarations of `sparsched.h`, less those with GSL's types. Do not edit:",
               "//! `python3 generate_ffi.py > src/ffi.rs` writes this file.",
               "#![allow(dead_code)]\n", "use std::os::raw::{c_char, c_int, c_uint, c_void};\n"]
    source = "\n".join(opening + declarations(HEADER.read_text()))
    subprocess.run(["rustfmt", "--edition", "2021"], input=source, text=True, check=True)


if __name__ == "__main__":
    main()
