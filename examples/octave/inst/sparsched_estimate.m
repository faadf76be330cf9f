% X0 = sparsched_estimate(R, Y)
%
% For a schedule R of sensors, the first state from the readings Y, which has a row for each step.
% Only the scheduled readings are looked at.

function x0 = sparsched_estimate(result, y)
  [use, system] = along(result);
  found = use('steer', 'readings', reals(y, 'Y', [size(result.weights, 1), system.m])');
  x0 = found.x0;
end

%!test
%! r = sparsched([0.5 0; 0 0], [2 0; 0 1], 1, 'sensors', true);
%! assert(sparsched_estimate(r, [NaN 7; 4 NaN]), [4; 7], 1e-12);
