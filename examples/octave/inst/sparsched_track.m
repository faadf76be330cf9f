% U = sparsched_track(A, B, S, X, REFERENCE, NAME, VALUE, ...)
% U = sparsched_track(SYS, S, X, REFERENCE, NAME, VALUE, ...)
%
% An input with at most S non-zeros that brings the next outputs near REFERENCE, from the state X.
% It takes sparsched's names for the plant, and 'costs', 'limits', 'mask' and 'budgets'. 'step'
% says which row of the last two, and which page of A and B, holds now.

function u = sparsched_track(varargin)
  [problem, values] = pose(varargin, 3);
  step = 0;
  if isfield(problem.options, 'step')
    step = problem.options.step - 1;
  end
  sparsity = read_sparsity(values{1});
  found = call('track', problem, 'sparsity', sparsity, 'step', step, ...
               'x', reals(values{2}, 'X', [problem.system.n 1]), ...
               'reference', reals(values{3}, 'REFERENCE', [problem.system.p 1]));
  u = found.u;
end

%!assert(sparsched_track(eye(2) / 2, [], 1, [2 0], [2 4]), [0; 4], 1e-12)
%!assert(sparsched_track(eye(2) / 2, [], 1, [2 0], [2 4], 'mask', [0 1; 1 0], 'step', 2), ...
%!       [1; 0], 1e-12)
