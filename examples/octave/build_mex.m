% build_mex(PREFIX)
%
% Builds the compiled half of the package with mex, against the sparsched that is installed in the
% folder PREFIX. It is for MATLAB; in Octave, pkg install does this. Afterwards add the folder inst to
% the path. On Windows the system's PATH must have PREFIX\bin, which holds the DLL.

function build_mex(prefix)
  here = fileparts(mfilename('fullpath'));
  found = dir(fullfile(here, 'src', '*.c'));
  % The first source gives the result its name.
  sources = fullfile(here, 'src', [{'gateway.c'}, setdiff({found.name}, {'gateway.c'})]);
  flags = {['-I' fullfile(prefix, 'include')], ['-L' fullfile(prefix, 'lib')], '-lsparsched'};
  earlier = cd(fullfile(here, 'inst', 'private'));
  go_back = onCleanup(@() cd(earlier));
  mex(sources{:}, flags{:});
end
