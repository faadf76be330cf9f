% R = sparsched(A, B, S, NAME, VALUE, ...)
% R = sparsched(SYS, S, NAME, VALUE, ...)
%
% Chooses at most S actuators of x(k+1) = A x(k) + B u(k) for each step, at the least energy.
% Without S it is the least that works. A and B may be sparse, or have a page for each step;
% an empty B is I. SYS is an ss model. Steps and actuators count from 1.
%
% R.steps{k} lists step k's actuators, and R.weights is the same as a table of steps by
% actuators. R.energy is Tr(W^-1), R.objective the metric's value, and R.gap how far that may
% be above the optimum. R also has lower_bound, optimal, rank and stopped_early.
%
% The plant:
%   'period'           A and B are continuous: sample them this often
%   'sensors'          true: the second matrix, or the model's, is C; schedule its rows
%   'outputs'          only C x matters; true takes the model's C
%   'targets'          only these states matter
%   'graph', 'normalize'  A is an adjacency matrix, for I - L/n; or for A / (1 + its spectral radius)
%   'edges_from'       'columns' if its entry (i, j) is j acting on i, or 'rows' for the other way
%   'actuators'        with an empty B: the states that have an actuator of their own
%   'names', 'state_names', 'output_names'  cells of names, for a plant that is not a model
%   'mass'             E, of E dx/dt = A x + B u
%   'hold', 'delay'    true, or the actuators that keep their value; the steps a command takes
%   'bus_sensors', 'sensor_noise'  a C, or a cell of states, whose readings share a cycle's slots
%                      after the actuators; and their covariance
%   'failures'         'worst' or 'mean': judge by the loss of each actuator in turn
% The schedule:
%   'horizon'          the steps, or the period; by default the number of states
%   'method'           'optimize', 'greedy', 'time-invariant', 'random-weighted',
%                      'random-unweighted', 'deterministic-weighted', 'deterministic-unweighted',
%                      'round-robin'
%   'metric'           'average-energy', 'log-det', 'worst-energy', 'inverse-trace',
%                      'quadratic-cost'
%   'budgets'          a limit for each step
%   'mask'             steps by actuators, false where one is not available; or with times, as in
%                      sparsched_plan
%   'max_activations'  a limit over all steps
%   'fixed_support'    true: the same actuators at every step
%   'weighted'         true: the activations may have weights
%   'costs'            of each actuator's squared input
%   'limits'           [LOWER UPPER], which steering keeps; see also sparsched_plan
%   'tolerances'       the miss of each output that costs one unit of energy
%   'prior'            for sensors, the covariance of the first state
%   'transitions'      {X0, XF}, a column each: their energy is the objective
%   'state_weight', 'process_noise'  Q and V, which imply the quadratic cost
%   'input_weight', 'cross_weight', 'continuous_weights'  a full R; N; true if in continuous time
%   'loss'             for a cycle, the chance that each actuator's or sensor's frame is lost
%   'offset_free', 'running_filter'  for its controller: the share of an offset that a step removes;
%                      true to run the Kalman filter's covariance
% Duty rules, where actuators are numbers or the model's names:
%   'groups'           a cell of those that act together in one slot, or a number for each
%   'quotas'           a row {LOADS, LEAST, MOST} for each, which holds at every step
%   'always', 'required'  those that are on at every step; or a table of steps by actuators
%   'uses', 'dwell'    [LEAST MOST] steps on, and the least [ON OFF] times: one row, or one each
%   'longest_rest', 'max_distinct'  the most steps in a row at rest; the most that are ever used
%   'table'            a struct with an element for each actuator, and any of the fields name, cost,
%                      lower, upper, fuel, group, on, off and load. A quota's LOADS can be 'load'
% The search:
%   'effort', 'gap', 'time_limit', 'seed', 'threads', 'memory_limit'
%   'start'            a schedule to start from
%   'epsilon', 'divisor'  run the greedy as in the paper
%   'progress'         true, or STOP = F(FRACTION, OBJECTIVE, BOUND)
%
% Errors have identifiers such as sparsched:argument and sparsched:notControllable.
%
% Example:
%   r = sparsched([0.5 0; 0 0], [2 0; 0 1], 1);
%   u = sparsched_steer(r, [4; 7], [3; -5])
%
% See also: sparsched_steer, sparsched_estimate, sparsched_feedback, sparsched_track, sparsched_plan,
% sparsched_check, sparsched_evaluate, sparsched_bound, sparsched_matrices, sparsched_version,
% sparsched_controller, sparsched_export, sparsched_ensemble, sparsched_sweep, sparsched_importance,
% sparsched_place, sparsched_plot, sparsched_simulate.

function result = sparsched(varargin)
  [problem, values] = pose(varargin, 1);
  known = choices('method');
  method = problem.options.method;
  sparsity = 0;
  if ~isempty(values{1})
    sparsity = read_sparsity(values{1});
  elseif method == numel(known) - 1
    refuse('round robin needs a sparsity');
  end
  made = call('schedule', problem, 'method', method, 'sparsity', sparsity);
  result = finish(made, problem, known{method + 1}, made.sparsity);
end

%!shared A, B
%! A = [0.9 0.3 0; 0 0.8 0.4; 0.1 0 0.7];
%! B = [0 0; 1 0; 0 2];

%!test
%! r = sparsched(A, B, 1, 'horizon', 4, 'mask', [1 1; 0 1; 0 0; 1 1]);
%! R = [A^3 * B(:, r.steps{1}), A^2 * B(:, 2), B(:, r.steps{4})];
%! assert(r.energy, trace(inv(R * R')), -1e-10);
%! assert(r.steps(2:3), {2, zeros(1, 0)});
%! assert(r.optimal);

%!test
%! wanted = sparsched(A, B, 1).energy;
%! assert(sparsched(sparse(A), B).energy, wanted, -1e-10);
%! assert(sparsched(A, sparse(B), int8(1)).energy, wanted, -1e-10);
%! assert(sparsched(cat(3, A, A, A), B, 1).energy, wanted, -1e-10);
%! assert(sparsched(2 * A', B', 1, 'sensors', true, 'mass', 2 * eye(3)).energy, wanted, -1e-10);
%! assert(sparsched(A, B, 1, 'start', {1, 1, 1, 2, 2}).horizon, 5);

%!test
%! n = 1e5;
%! r = sparsched(2 * sparse(2:n, 1:n - 1, 1, n, n), speye(n, 1), 1, 'targets', 3, 'horizon', 3);
%! assert(r.energy, 1 / 16, 1e-12);

%!testif ; ~isempty(pkg('list', 'control'))
%! pkg load control
%! model = ss(A, B, [1 0 0], 0, 'InputName', {'pump', 'fan'});
%! r = sparsched(model, 1, 'period', 0.2);
%! assert(r.energy, sparsched(c2d(model, 0.2), 1).energy, -1e-8);
%! assert(r.names, {'pump'; 'fan'});
%! fail('sparsched(model, 1)', 'continuous');
%! fail('sparsched(c2d(model, 0.2), 1, ''period'', 1)', 'discrete already');
%! assert(sparsched(ss(A, B, [1 0 0], 0, -1), 1, 'outputs', true).energy, ...
%!        sparsched(A, B, 1, 'targets', 1).energy, -1e-10);
%! assert(sparsched(dss(2 * A, 2 * B, [1 0 0], 0, 2 * eye(3), 1), 1).energy, ...
%!        sparsched(A, B, 1).energy, -1e-10);

%!test
%! r = sparsched(A, B, 1, 'horizon', 60, 'effort', 1e6, 'progress', @(f, best, b) best < Inf);
%! assert(r.stopped_early || r.optimal);

%!error id=sparsched:cancelled sparsched(A, B, 1, 'progress', @(varargin) true)
%!error id=sparsched:notControllable sparsched(eye(2), [1; 0], 1)
%!error id=sparsched:horizonTooShort sparsched(A, B, 1, 'horizon', 2)
%!error id=sparsched:notFinite sparsched(A * NaN, B, 1)
%!error id=sparsched:argument sparsched(A * 1i, B, 1)
%!error id=sparsched:argument sparsched(A, B', 1)
%!error id=sparsched:argument sparsched(A, B, 1.5)
%!error id=sparsched:argument sparsched(A, B, 1, 'horizon')
%!error <no option 'horizen'> sparsched(A, B, 1, 'horizen', 3)
%!error <a sparsity of 2 works> sparsched(diag([2 3]), eye(2), 1, 'horizon', 1, 'state_weight', 1)
%!assert(sparsched(diag([2 3]), eye(2), 'horizon', 1, 'state_weight', 1).sparsity, 2)
%!assert(sparsched(A, B, 1, 'method', 'round-robin').steps, {1, 2, 1})
%!error <true or false> sparsched(A, B, 1, 'weighted', 2)

%!testif ; ~isempty(pkg('list', 'control'))
%! pkg load control
%! fail('sparsched(ss(A, B, [1 0 0], [0 1], 1), 1, ''outputs'', true)', 'warning', 'D is not zero');

%!test
%! r = sparsched(eye(4) / 2, [], 2, 'horizon', 4, 'tolerances', 1, 'groups', {[1 2]}, ...
%!               'dwell', [2 0], 'always', 4, 'quotas', {[1 1 3 1], -Inf, 3});
%! assert(r.steps, repmat({[1 2 4]}, 1, 4));

%!test
%! heaters = struct('group', {'north', 'north', '', ''}, 'on', {2, 2, 0, 2}, 'load', {1, 1, 3, 1});
%! job = {eye(4) / 2, [], 2, 'horizon', 4, 'tolerances', 1};
%! tabled = sparsched(job{:}, 'table', heaters, 'quotas', {'load', -Inf, 3});
%! listed = sparsched(job{:}, 'groups', {[1 2]}, 'least_on', [2 2 0 2], 'quotas', {[1 1 3 1], -Inf, 3});
%! assert(tabled.steps, listed.steps);

%!test
%! pkg load control
%! model = ss(eye(2) / 2, eye(2), eye(2), 0, 1, 'inputname', {'hall', 'lab'});
%! tabled = sparsched(model, 1, 'table', struct('name', {'lab', 'hall'}, 'cost', {1, 9}));
%! assert(tabled.objective, sparsched(model, 1, 'costs', [9 1]).objective);

%!error <twice> sparsched(eye(2), [], 1, 'costs', 2, 'table', struct('cost', {1, 2}))
%!error <contradict> sparsched(eye(2), [], 1, 'horizon', 4, 'longest_rest', 0)

%!test
%! path = [0 1 0; 1 0 1; 0 1 0];
%! r = sparsched(path, [], 1, 'graph', true, 'state_names', {'a', 'b', 'c'}, 'actuators', {'a', 'b'});
%! assert(r.energy, sparsched(eye(3) - (diag([1 2 1]) - path) / 3, eye(3, 2), 1).energy, -1e-9);
%! assert(r.names, {'a'; 'b'});
%! assert(sparsched(path, [], 1, 'normalize', true).energy, ...
%!        sparsched(path / (1 + sqrt(2)), [], 1).energy, -1e-8);

%!warning <edges_from> sparsched([0 1; 0 0], [], 1, 'graph', true);
%!warning <list of places> sparsched(eye(2) / 2, [], 2, 'bus_sensors', 1:2);
%!warning <list of places> sparsched(eye(2) / 2, [], 2, 'required', 1:2, 'horizon', 1);
%!assert(sparsched(0.5, [1 2], 1, 'mask', {[0 2], [1 0; 0 1]}).steps, {1, 1, 2, 2})
