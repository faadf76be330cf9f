% [K, COST] = sparsched_feedback(R)
%
% The best gains for the schedule R, repeated for ever, and their mean cost per step. At step k
% of the period, u = -K(:, :, k) * x. For sensors K holds the Kalman filter's gains, which correct
% a prediction x to x + K(:, :, k) * (y - C * x). Make R with the metric 'quadratic-cost'.

function [gains, cost] = sparsched_feedback(result)
  [use, system] = along(result);
  found = use('feedback');
  sides = [system.m, system.n];
  gains = reshape(found.gains, sides(1 + system.sensors), sides(2 - system.sensors), []);
  cost = found.cost;
end

%!test
%! [K, cost] = sparsched_feedback(sparsched([2 0; 0 0], [1; 0], 1, 'metric', 'quadratic-cost'));
%! assert(K, repmat([(1 + sqrt(5)) / 2, 0], [1 1 2]), 1e-10);
%! assert(cost, 3 + sqrt(5), 1e-10);
