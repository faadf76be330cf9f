% LOOP = sparsched_controller(R)
%
% The controller of the cycle R, with its filter, hold and delay, for sparsched_step to run.
%
% LOOP.cost is its mean cost per step. At step k, an actuator that is served is commanded
% -feedback(:, :, k) * z + reference(:, :, k) * r + disturbance(:, :, k) * d, where z is the estimate
% and then the past commands, newest first. filter(:, :, k) is the Kalman gain. LOOP.predicted is
% the estimate of the next state, which starts at 0 and may be set.
%
% See also: sparsched_step, sparsched_filter_error, sparsched_export.

function loop = sparsched_controller(result)
  [use, system] = along(result);
  found = use('controller');
  [n, m, period] = deal(system.n, drives(system), result.horizon);
  gains = permute(reshape(found.commands, [], m, period), [2 1 3]);
  loop = struct('cost', found.cost, 'feedback', gains(:, 1:end - 2 * n, :), ...
                'reference', gains(:, end - 2 * n + (1:n), :), ...
                'disturbance', gains(:, end - n + (1:n), :), ...
                'filter', reshape(found.readings, n, system.m - m, period), ...
                'served', result.weights ~= 0, 'step', 1, 'predicted', zeros(n, 1), ...
                'past', zeros(m, (columns(gains) - 3 * n) / m), 'holds', zeros(m, 1), 'delay', 0, ...
                'bus', []);
  for name = intersect({'holds', 'delay', 'bus'}, fieldnames(system)')(:)'
    loop.(name{1}) = system.(name{1});
  end
  for k = 1:max(1, system.steps)
    pair = use('matrices', 'step', k - 1);
    [loop.A(:, :, k), loop.B(:, :, k)] = deal(pair.A, pair.B);
  end
end

%!test
%! [A, B] = deal([0.9 0.2; 0 1.05], eye(2));
%! r = sparsched(A, B, 2, 'horizon', 2, 'hold', true, 'delay', 1, 'bus_sensors', [1 1], ...
%!               'longest_rest', 1);
%! loop = sparsched_controller(r);
%! assert(loop.cost, r.objective, -1e-9);
%! [x, sent] = deal([3; -1], [0; 0]);
%! for k = 1:300
%!   [u, loop] = sparsched_step(loop, merge(k == 5, NaN, sum(x)), [1; 2], 0.1);
%!   [x, sent] = deal(A * x + sent + 0.1, u);
%! end
%! assert(x, [1; 2], 1e-7);
%! [before, after] = sparsched_filter_error(r);
%! assert(all(after(:) <= before(:)));
