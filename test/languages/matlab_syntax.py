"""Checks that the Octave package uses only syntax and functions that MATLAB has too."""

import re
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[2] / "examples" / "octave"
KEYWORDS = """break case catch continue else elseif end for function if otherwise persistent return
switch try while""".split()
# Each of these is in MATLAB, or for a model in its Control System Toolbox.
FUNCTIONS = """Inf NaN abs all any arrayfun bitand cd ceil cell cell2struct cellfun cellstr clf
datenum datestr deal diag diff dir double dssdata error eye false fclose fieldnames fileparts find
flintmax fliplr floor fopen fprintf full fullfile fwrite gca get getfield hold ind2sub intersect
isa iscell iscellstr ischar isempty isequal isfield isfinite isinf islogical ismatrix ismember
isnan isnumeric isreal isrow isscalar issparse isstruct isvector legend log lower max mex mfilename
min mod nargin nargout ndims nnz nonzeros now num2cell num2str numel onCleanup ones patch permute
plot prod realmin regexp regexprep repmat reshape rethrow rmfield set setdiff size sort sortrows
sparse spdiags speye sprintf ss stairs strcmp strcmpi strfind strjoin strncmp strrep strsplit
strtrim struct structfun subplot sum tempname title transpose true unique warning xlabel xlim
ylabel zeros""".split()
ONLY_IN_OCTAVE = {
    r'[#!"]': "a mark that MATLAB lacks, or reads otherwise",
    r"\+\+|--|[-+*/^|&]=|\*\*": "an operator of Octave's",
    r"(?<!\x01)[)\]][({]|(?<![\w)}])\{[^{}]*\}[({]|'[({]": "an index on a result",
    r"[^\w.]\w+\([^()]*\)\.[a-z_]+\(": "an index on a call's field",
    r"^\s*function [^(]*\([^)]*=": "a default argument",
    r"^\s*for \[": "a loop over a struct"}


def code_of(text):
    """Without comments, the insides of texts, and the brackets of anonymous functions and of
    computed fields. A quote after a value is a transpose."""
    text = re.sub(r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|%.*|\.\.\..*\n""",
                  lambda found: " TEXT " if found[0][0] == "'" else " ", text)
    return re.sub(r"([.@])\(([^()]*)\)", lambda found: f"{found[1]}({found[2]}\x01)", text)


def faults(text, own):
    code = code_of(text)
    found = [why for pattern, why in ONLY_IN_OCTAVE.items() if re.search(pattern, code, re.M)]
    # Whatever is assigned, or is a parameter, is a variable.
    given = re.findall(r"^\s*function (.*)|^\s*(?:for )?(\[[^=]*\]|\w+)[^=\n]*=(?!=)"
                       r"|@\((.*?)\)|catch (\w+)|persistent (\w+)", code, re.M)
    known = {*KEYWORDS, *FUNCTIONS, *own, "TEXT", *re.findall(r"\w+", str(given))}
    unknown = set(re.findall(r"(?<![\w.])[A-Za-z]\w*", code)) - known
    return found + [f"{name}, which is not known to be in MATLAB" for name in sorted(unknown)]


def main():
    for wrong in ("x = size(1)(1);", "x = 1; x += 1;", "if true\nendif", "x = rows(1);", 'x = "a";',
                  "function f(a = 1)", "x = {1, 2}{1};", "x = 1 != 2;"):
        assert faults(wrong, ()), wrong
    files = sorted(FOLDER.rglob("*.m"))
    own = ["gateway", *(path.stem for path in files)]
    found = {path.name: why for path in files if (why := faults(path.read_text(), own))}
    assert not found, found
    print(f"{len(files)} files are in the syntax that both accept")


main()
