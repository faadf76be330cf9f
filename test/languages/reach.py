"""Checks that each binding reaches every exported function, or that the reason is listed here."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {"C++": "cpp/sparsched/*.hpp", "Rust": "rust/src/*.rs", "Go": "go/*.go",
           "Python": "python/core/*.c", "Octave": "octave/src/*.c"}
ALL = " ".join(SOURCES)

UNREACHED = [
    (ALL, "ss_system_create(_sparse|_continuous|_time_varying|_sensors|_continuous_sensors"
          "|_with_mass|_with_outputs|_with_sensors)?",
          "takes GSL's types; its twin for arrays is used"),
    (ALL, "ss_schedule_(optimize|greedy|time_invariant|(random|deterministic)_(un)?weighted)",
     "is ss_schedule_by_method with one method"),
    ("Python Octave", "ss_system_create_with_(outputs_from_arrays|target_states)",
     "every C goes by ss_system_create_with_outputs_from_csr"),
    ("Python Octave", "ss_options_set_(?!progress|seed).*", "goes by ss_options_set"),
    ("Rust Go", "ss_options_set_(input_limits|fuel|bands|terminal_weight|groups|required|uses|dwell"
     "|longest_rest|max_distinct|input_weight|cross_weight|continuous_weights)",
     "goes by ss_options_set"),
    ("Rust Go Python Octave", "ss_options_add_quota", "goes by ss_options_set"),
    ("Rust Go", "ss_options_set_(moves|start_costs|most_starts|input_reference|loss)",
     "goes by ss_options_set"),
    ("Rust", "ss_options_set_(offset_free|running_filter)", "goes by ss_options_set"),
    ("Python Octave", "ss_options_add_constraint", "goes by ss_options_set"),
    ("C++ Rust Go", "ss_series_.*", "they read no tables; call it through the C header"),
    ("Rust Go Python Octave", "ss_controller_step", "is ss_controller_preview with one row"),
    ("Python Octave", "ss_planner_simulate", "goes by ss_simulation_run"),
    ("Python", "ss_planner_step", "the planner counts its own samples"),
    ("Python", "ss_controller_(set_)?prediction", "reset() and restore() set it"),
    ("Octave", "ss_planner_(reset|work|advance|applied|step|save|restore)",
     "a planner lasts for one call, and a loop is a controller"),
    ("Octave", "ss_tracker_(save|restore)", "a tracker lasts for one call"),
    ("Octave", "ss_options_set_seed", "goes by ss_options_set"),
    ("C++", "ss_option_at", "a matrix has its own shape"),
    ("C++ Rust Go Octave", "ss_workspace_remedy", "the message lists the same remedies"),
    ("Python Octave", "ss_workspace_trim", "a workspace lasts for one call"),
    ("Python", "ss_workspace_create", "its memory is Python's"),
    ("Rust Go Python", "ss_options_create", "options are made on the workspace's hooks"),
    ("Go", "ss_options_set_time_limit", "a context's deadline is Go's way"),
    ("Octave", "ss_workspace_create_with_allocator|ss_options_create_with_workspace",
     "mxMalloc raises through the library when it fails, and Octave has no other allocator"),
    ("Octave", "ss_system_states", "the functions in inst/ know the sizes"),
    ("Python Octave", "ss_system_period", "the system keeps the period that it was given"),
    ("Octave", "ss_feedback_(input|estimate|predict)", "is a product with the gains, in Octave"),
]


def reached(pattern):
    text = "".join(path.read_text() for path in (ROOT / "examples").glob(pattern)
                   if path.name != "ffi.rs" and "_test" not in path.name)
    return set(re.findall(r"ss_\w+", re.sub(r"/\*[^#]*?\*/|//.*", "", text)))


def main():
    exported = re.findall(r"^SS_API [^(]*?(ss_\w+)\(", (ROOT / "include/sparsched.h").read_text(),
                          re.M)
    for language, pattern in SOURCES.items():
        excused = {name for name in exported for languages, names, _ in UNREACHED
                   if language in languages.split() and re.fullmatch(names, name)}
        wrong = (set(exported) - reached(pattern)) ^ excused
        assert not wrong, f"{language} must reach or be excused from, but not both: {wrong}"
        print(f"{language} reaches {len(exported) - len(excused)} of {len(exported)} functions")


if __name__ == "__main__":
    main()
