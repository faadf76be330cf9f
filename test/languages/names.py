"""Checks that each option of the library's table has that name in every language."""

import re
import subprocess
from pathlib import Path

import sparsched
from sparsched._options import OPTIONS

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
# The command gives these through --quota, --for-transition, --start and --plan.
WITHOUT_FLAG = "quota_.*|transition_.*|start_is_cycle|once"
# Released names that stay, setters of several options at once, and what is not in the table.
OTHER_NAMES = set("""add_constraint add_quota bands constraints dwell ends input_limits memory_limit
method moves named new progress quotas set starts transitions uses workspace""".split())


def refuses_the_name(name):
    try:
        sparsched.plan([[0.5]], [[1]], 1, x0=[1], **{name: 1})
    except (sparsched.Error, TypeError) as refusal:
        return "unexpected keyword" in str(refusal)
    return False


def typed_names():
    """The names of the setters in C++ and Rust, and of the fields in Go."""
    cpp = re.findall(r"^ +SPARSCHED_SETTER\((\w+)", (EXAMPLES / "cpp/sparsched/options.hpp")
                     .read_text(), re.M)
    rust = "".join((EXAMPLES / "rust/src" / name).read_text()
                   for name in ("options.rs", "plan_options.rs"))
    rust = re.findall(r"pub fn (\w+)\((?:mut )?self", rust) + re.findall(
        r"^        (\w+): ", rust[rust.index("setters! {"):].split("}")[0], re.M)
    go = re.findall(r"type Options struct \{(.*?)\n\}",
                    (EXAMPLES / "go/options.go").read_text(), re.S)
    go = ", ".join(re.findall(r"^\t(\w+(?:, \w+)*)", go[0], re.M)).split(", ")
    return {"C++": cpp, "Rust": rust,
            "Go": [re.sub(r"\B([A-Z])", r"_\1", name).lower() for name in go]}


def main():
    usage = subprocess.run(["sparsched", "--help"], capture_output=True, text=True).stdout
    assert refuses_the_name("no_such_option")
    for name in OPTIONS:
        assert f"--{name.replace('_', '-')} " in usage or re.fullmatch(WITHOUT_FLAG, name), name
        assert not refuses_the_name(name), name
    said = subprocess.run(["octave", "-qf", "--eval", f"""pkg load sparsched
        for name = strsplit('no_such_option {' '.join(OPTIONS)}')
          try, sparsched_plan(0.5, 1, 1, 1, name{{1}}, 1); catch, disp(lasterr()); end
        end"""], capture_output=True, text=True).stdout
    assert re.findall(r"no option '(\w+)'", said) == ["no_such_option"], said
    for language, names in typed_names().items():
        strangers = set(names) - set(OPTIONS) - OTHER_NAMES
        assert len(names) > 30 and not strangers, (language, strangers)


main()
