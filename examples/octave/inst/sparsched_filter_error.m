% [BEFORE, AFTER] = sparsched_filter_error(R)
%
% For a cycle R with sensors, the variance of the Kalman filter's error in each state, before each
% step's readings and after them. Each has a row for each step.

function [before, after] = sparsched_filter_error(result)
  use = along(result);
  found = use('filter_error');
  [before, after] = deal(found.predicted', found.updated');
end
