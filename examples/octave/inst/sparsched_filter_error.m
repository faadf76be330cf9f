% [BEFORE, AFTER] = sparsched_filter_error(R)
%
% For a cycle R with sensors, the variance of the Kalman filter's error in each state, before each
% step's readings and after them. Each has a row for each step.

function [before, after] = sparsched_filter_error(result)
  use = along(result);
  found = use('filter_error');
  [before, after] = deal(found.predicted', found.updated');
end

%!test
%! % With x(k+1) = x(k) + w and y = x + v, all of variance 1, the error is the golden ratio.
%! r = sparsched(1, 1, 2, 'horizon', 1, 'bus_sensors', 1);
%! [before, after] = sparsched_filter_error(r);
%! assert([before, after], (sqrt(5) + [1, -1]) / 2, 1e-9);
