% [A, B, C, W] = sparsched_matrices(R, K)
%
% The discrete A and B of the schedule R at step K (by default 1), the C of its outputs, and its
% Gramian. For sensors, B is their own matrix.

function [A, B, C, W] = sparsched_matrices(result, step)
  if nargin < 2
    step = 1;
  end
  use = along(result);
  found = call('matrices', result.problem, 'step', whole(step, 'K', 1, Inf) - 1);
  [A, B, C] = deal(found.A, found.B, found.C);
  if nargout > 3
    found = use('gramian');
    W = found.W;
  end
end

%!test
%! [A, B, C, W] = sparsched_matrices(sparsched([0 1; 0 0], [0; 1], 1, 'period', 1, 'targets', 1));
%! assert({A, B, C, W}, {[1 1; 0 1], [0.5; 1], [1 0], 2.5}, 1e-12);
