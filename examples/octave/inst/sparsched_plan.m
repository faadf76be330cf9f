% [U, PLAN] = sparsched_plan(A, B, S, X0, NAME, VALUE, ...)
% [U, PLAN] = sparsched_plan(SYS, S, X0, NAME, VALUE, ...)
%
% Chooses at most S actuators for each step, and their inputs, from the state X0. U has a row for
% each step. It takes sparsched's names for the plant and the rules, its 'horizon', 'costs',
% 'state_weight', 'effort' and 'seed', and:
%   'limits'           [LOWER UPPER] while an actuator is on: one row, or one for each
%   'fuel'             the price of each actuator's |u|
%   'reference'        the outputs' set point: one row, or one for each step, of which the last holds
%   'disturbance'      what is known to be added to the state, likewise
%   'bands'            [LOWER UPPER] or [LOWER UPPER WEIGHT] about the reference, likewise by output
%   'terminal_weight'  on the last error; by default the Riccati solution
%   'tolerances'       or the miss of each output that costs 1, where 0 is exact
%   'xf'               a reference at which the plan ends, exactly unless one of those two is given
%   'start'            a schedule that is always a candidate; a cycle gives the terminal weight
%   'step'             which row of a mask, budgets or cycle, and which page of A and B, holds now
%   'simulate'         plan afresh at each of this many steps, under any 'process_noise'
%
% PLAN has the inputs, states, outputs, reference and cost (of a loop, the mean per step), a
% lower_bound on a plan's cost, and whether an exact end was reached. If it was not, U is the nearest
% plan, and the warning sparsched:outOfReach says what would reach it.
%
% See also: sparsched_plot, sparsched_export.

function [u, plan] = sparsched_plan(varargin)
  [given, own] = take_names(varargin, {'reference', 'disturbance', 'xf', 'simulate'});
  [problem, values, words] = pose(given, 2);
  system = problem.system;
  if isfield(words, 'start') && isstruct(words.start) && isfield(words.start, 'problem')
    problem.options = with_start(problem.options, words.start);
  end
  if ~isempty(own.xf)
    if ~isempty(own.reference) || ~isempty(own.simulate)
      refuse('''xf'' is the end of a single plan; for a set point, give ''reference'' alone');
    elseif ~any(isfield(problem.options, {'tolerances', 'terminal_weight'}))
      problem.options.tolerances = zeros(1, system.p);
    end
    own.reference = own.xf;
  end
  if isempty(own.simulate) && isfield(words, 'process_noise')
    refuse('a plan does not foresee noise, so ''process_noise'' is for ''simulate''');
  elseif ~isempty(own.simulate) && isfield(words, 'step')
    refuse('a simulation begins at the first step, so it takes no ''step''');
  end
  step = 0;
  if isfield(problem.options, 'step')
    step = problem.options.step - 1;
  end
  set_points = columns_of(own.reference, 'the reference', system.p);
  reference = set_points;
  if isfield(system, 'C') && ~isempty(set_points)
    reference = getfield(call('steady', problem, 'outputs', set_points), 'states');
  end
  disturbance = columns_of(own.disturbance, 'the disturbance', system.n);
  plan = call('plan', problem, 'sparsity', read_sparsity(values{1}), 'step', step, ...
              'steps', whole(own.simulate, 'the steps to simulate', 1, flintmax), ...
              'x0', reals(values{2}, 'X0', [system.n 1]), 'reference', reference, ...
              'disturbance', disturbance, 'bound', double(nargout > 1), ...
              'constant', double(columns(reference) <= 1 && columns(disturbance) <= 1 && step == 0));
  plan = finish_plan(plan, problem, set_points);
  [plan.problem, plan.sparsity] = deal(problem, read_sparsity(values{1}));
  u = plan.inputs;
end

function options = with_start(options, start)
  % A schedule supplies its weights and rules where the names are silent, less its counts of uses.
  own = getfield(upgraded(start.problem), 'options');
  for name = fieldnames(own)'
    row = option_row(name{1});
    if ~isempty(row) && bitand(row.applies, 8) && ~isfield(options, name{1}) && ...
        (row.rows ~= 0 || strcmp(name{1}, 'max_distinct')) && isempty(strfind(name{1}, '_uses'))
      options.(name{1}) = own.(name{1});
    end
  end
  options.start_is_cycle = double(strcmp(start.metric, 'quadratic-cost'));
end

function table = columns_of(value, name, count)
  % A column for each step, from a row for each.
  table = [];
  if isscalar(value)
    table = repmat(reals(value, name, [1 1]), count, 1);
  elseif isvector(value) && count > 1
    table = reals(value, name, [count 1]);
  elseif ~isempty(value)
    table = reals(value, name, [numel(value) / count, count])';
  end
end

function plan = finish_plan(plan, problem, set_points)
  plan.inputs = plan.inputs';
  plan.states = plan.states';
  plan.outputs = plan.states;
  if isfield(problem.system, 'C')
    plan.outputs = full(plan.states * problem.system.C);
  end
  plan.reference = zeros(rows(plan.inputs), problem.system.p);
  if ~isempty(set_points)
    plan.reference = set_points(:, min(1:rows(plan.inputs), end))';
  end
  plan.names = problem.names;
  plan.options = problem.options;
  plan = report_miss(plan);
end

%!shared A, B
%! A = [1 1; 0 1];
%! B = [0.5 -0.5; 1 -1];

%!test
%! [u, plan] = sparsched_plan(A, B, 1, [0 0], 'horizon', 4, 'limits', [0 1], 'xf', [4 0]);
%! assert(u, [1 0; 1 0; 0 1; 0 1], 1e-9);
%! assert(plan.reached && plan.lower_bound == plan.cost);

%!warning <a horizon of 5 works>
%! sparsched_plan(A, B, 1, [0 0], 'horizon', 4, 'limits', [0 1], 'xf', [6 0]);

%!test
%! [u, loop] = sparsched_plan(A, B, 1, [0 0], 'horizon', 6, 'limits', [0 1; 0 Inf], 'targets', 1, ...
%!                            'reference', 3, 'bands', [-0.1 0.1 5], 'simulate', 40);
%! assert(loop.outputs(end), 3, 1e-6);
%! assert(all(u(:) >= 0) && all(u(:, 1) <= 1));

%!test
%! cycle = sparsched(A, B, 1, 'horizon', 2, 'state_weight', 4);
%! K = sparsched_feedback(cycle);
%! assert(B * sparsched_plan(A, B, 1, [1 2], 'horizon', 1, 'start', cycle)', ...
%!        -B * K(:, :, 1) * [1; 2], 1e-9);
