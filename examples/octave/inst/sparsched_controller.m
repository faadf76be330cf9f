% LOOP = sparsched_controller(R)
% LOOP = sparsched_controller(A, B, S, NAME, VALUE, ...)
% LOOP = sparsched_controller(SYS, S, NAME, VALUE, ...)
%
% A controller for sparsched_step to run: that of the cycle R, with its filter, hold and delay, or
% one that plans at each sample. The second takes the names of sparsched_plan, and:
%   'measured', 'sensor_noise'  a C, or a cell of states, and their covariance. These sensors take no
%                      slots. Without any, the controller is given the whole state
%   'process_noise', 'prior'  the covariance that each step adds, and that of the first estimate
%   'offset_free'      remove any offset of the outputs, by about this share at each step
%
% LOOP is a plain value: a copy, or one that was saved, goes on as the first would have.
% LOOP.predicted is the estimate of the next state, which starts at 0 and may be set.
%
% For a cycle, LOOP.cost is the mean cost per step. At step k, an actuator that is served is commanded
% -feedback(:, :, k) * z + reference(:, :, k) * r + disturbance(:, :, k) * d, where z is the estimate
% and then the past commands, newest first. filter(:, :, k) is the Kalman gain.
%
% See also: sparsched_step, sparsched_applied, sparsched_forecast, sparsched_simulate,
% sparsched_state_space, sparsched_filter_error, sparsched_export.

function loop = sparsched_controller(varargin)
  if nargin == 1 && isstruct(varargin{1}) && ~isfield(varargin{1}, 'system')
    loop = of_cycle(varargin{1});
  else
    [problem, values] = pose(varargin, 1, true);
    loop = planning_loop(problem, read_sparsity(values{1}));
  end
  [~, loop.key] = fileparts(tempname());
  loop.key = sprintf('%s %.17g', loop.key(max(1, end - 35):end), now());
  loop.predicted = zeros(loop.problem.system.n, 1);
  [loop.state, loop.samples, loop.fault] = deal([], 0, '');
end

function loop = of_cycle(result)
  [use, system] = along(result);
  found = use('controller');
  [n, m, period] = deal(system.n, drives(system), result.horizon);
  gains = permute(reshape(found.commands, [], m, period), [2 1 3]);
  loop = struct('cost', found.cost, 'feedback', gains(:, 1:end - 2 * n, :), ...
                'reference', gains(:, end - 2 * n + (1:n), :), ...
                'disturbance', gains(:, end - n + (1:n), :), ...
                'filter', reshape(found.readings, n, system.m - m, period), ...
                'served', result.weights ~= 0, 'step', 1, 'horizon', 1, ...
                'past', zeros(m, (size(gains, 2) - 3 * n) / m), 'holds', zeros(m, 1), 'delay', 0, ...
                'bus', [], 'problem', upgraded(result.problem));
  loop.design = {'weights', read_steps(result, system.m)};
  loop = take_words(loop, rmfield(system, setdiff(fieldnames(system), {'holds', 'delay', 'bus'})));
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
%!   [u, loop] = sparsched_step(loop, sum(x) + 0 / (k ~= 5), [1; 2], 0.1);
%!   [x, sent] = deal(A * x + sent + 0.1, u);
%! end
%! assert(x, [1; 2], 1e-7);
%! [before, after] = sparsched_filter_error(r);
%! assert(all(after(:) <= before(:)));
