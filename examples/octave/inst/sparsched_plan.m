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
%   'constraints'      a text or a cell of them, such as 'speed<=0.1' or 'comfort: 20<=x1<=23 ~5', in the
%                      plant's names or else x1, u1 and y1. A weight after ~ makes one soft
%   'move_costs', 'rates'  the cost of the square of each input's change in a step, and its limit
%   'start_costs', 'most_starts', 'start_window'  the price of a start, and a cap on those in a window
%   'input_reference'  each input costs by its distance from this
%   'forecasts'        a struct of tables like a reference: fuel, lower_limits, upper_limits, mask and
%                      input_reference by actuator, and constraint_lower and constraint_upper
%   'bands'            [LOWER UPPER] or [LOWER UPPER WEIGHT] about the reference, likewise by output
%   'terminal_weight'  on the last error; by default the Riccati solution
%   'tolerances'       or the miss of each output that costs 1, where 0 is exact
%   'xf'               a reference at which the plan ends, exactly unless one of those two is given
%   'start'            a schedule that is always a candidate; a cycle gives the terminal weight
%   'step'             which row of a mask, budgets or cycle, and which page of A and B, holds now
%   'simulate'         plan afresh at each of this many steps, under any 'process_noise'
%
% Any table may come as {TIMES, VALUES}. TIMES are numbers in the units of the period, or a cell of dates
% or clock times. A row holds from its time on, and rows that are finer than a step are averaged.
%   'step_length', 'start_time'  the real time of a step, such as '30min', and the time of the first
%   'interpolate'      true: go in straight lines between the rows
%   'date_order', 'repeated_times'  'day-first' or 'month-first'; the 'first', 'last' or 'mean' row
%
% PLAN has the inputs, states, outputs and reference with their names and times, the constraints and
% their breaches, the cost (of a loop, the mean per step) and a lower_bound on a plan's cost. It says
% whether an exact end and the hard constraints were reached. If they were not, U is the nearest plan,
% and the warning sparsched:outOfReach says why. A plan that 'time_limit', 'progress' or Ctrl-C
% stopped_early is the best so far.
%
% See also: sparsched_controller, sparsched_simulate, sparsched_plot, sparsched_export.

function [u, plan] = sparsched_plan(varargin)
  [given, own] = take_names(varargin, {'reference', 'disturbance', 'xf', 'simulate'});
  [problem, values, words] = pose(given, 2, true);
  sparsity = read_sparsity(values{1});
  if ~isempty(own.xf)
    if ~isempty(own.reference) || ~isempty(own.simulate)
      refuse('''xf'' is the end of a single plan; for a set point, give ''reference'' alone');
    elseif ~any(isfield(problem.options, {'tolerances', 'terminal_weight'}))
      problem.options.tolerances = zeros(1, problem.system.p);
    end
    own.reference = own.xf;
  end
  if isempty(own.simulate) && isfield(words, 'process_noise')
    refuse('a plan does not foresee noise, so ''process_noise'' is for ''simulate''');
  elseif isempty(own.simulate)
    plan = single_plan(problem, sparsity, values{2}, rmfield(own, {'xf', 'simulate'}), nargout > 1);
  elseif isfield(words, 'step')
    refuse('a simulation begins at the first step, so it takes no ''step''');
  else
    plan = sparsched_simulate(planning_loop(problem, sparsity), values{2}, own.simulate, ...
                              'reference', own.reference, 'disturbance', own.disturbance);
    plan.lower_bound = NaN;
  end
  [u, plan.sparsity] = deal(plan.inputs, sparsity);
end

function plan = single_plan(problem, sparsity, x0, given, with_bound)
  own = take_words(struct('step', 1, 'horizon', []), problem.options);
  if isempty(own.horizon)
    own.horizon = getfield(planning_loop(problem, sparsity), 'horizon');
  end
  [tables, shown, problem] = job_tables(problem, given, 0, own.horizon);
  [known, forecasts] = take_words(struct('reference', [], 'disturbance', []), tables);
  is_constant = all(structfun(@(table) ~any(any(diff(table, 1, 2))), known)) && own.step == 1 && ...
                isempty(fieldnames(forecasts));
  once = problem;
  once.options.once = 1;
  plan = call('plan', once, 'sparsity', sparsity, 'step', own.step - 1, ...
              'x0', reals(x0, 'X0', [problem.system.n 1]), 'reference', known.reference, ...
              'disturbance', known.disturbance, 'forecasts', forecasts, ...
              'bound', double(with_bound), 'constant', double(is_constant));
  plan = report_miss(finish_run(plan, problem, shown, 0));
  if plan.replay_error > 1e-6
    warn('openLoop', ['this plant grows so fast that rounding would ruin these inputs in open loop; ' ...
                      'plan again at each sample, with sparsched_controller']);
  end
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

%!test
%! [u, plan] = sparsched_plan(A, B, 1, [0 0], 'horizon', 8, 'xf', [4 0], 'rates', 0.5, ...
%!                            'state_names', {'place', 'speed'}, 'constraints', 'limit: speed<=0.7');
%! assert(max(plan.states(:, 2)), 0.7, 1e-8);
%! assert(max(max(abs(diff([0 0; u])))) <= 0.5 + 1e-9 && max(abs(plan.breaches)) < 1e-8);
%! assert(plan.constraints.names, {'limit'});

%!warning id=sparsched:outOfReach
%! sparsched_plan(A, B, 1, [0 2], 'horizon', 3, 'limits', [0 0.1], 'constraints', 'x2<=1');

%!test
%! % Hourly rows, in any order, on steps of half an hour. A set point is for the end of its step.
%! hourly = {{'13.01.2026 08:00'; '13.01.2026 06:00'; '13.01.2026 07:00'}, [3; 1; 2]};
%! [~, plan] = sparsched_plan(0.5, 1, 1, 0, 'horizon', 5, 'reference', hourly, 'step_length', '30min');
%! assert(plan.reference', [1 2 2 3 3]);
%! assert(datestr(plan.times(2), 31), '2026-01-13 06:30:00');
%! [~, plan] = sparsched_plan(0.5, 1, 1, 0, 'horizon', 3, 'reference', hourly, 'step_length', '30min', ...
%!                            'start_time', '06:30', 'interpolate', true);
%! assert(plan.reference', [2 2.5 3], 1e-12);
%! [~, plan] = sparsched_plan(-1, 1, 1, 0, 'period', 0.5, 'horizon', 3, 'reference', {[0 1], [4 6]});
%! assert([plan.reference; plan.times]', [4 6 6 0 0.5 1 1.5]);

%!test
%! prices = struct('fuel', {{{'22:00'; '23:00'; '00:00'}, [5; 1; 5]}});
%! u = sparsched_plan(1, 1, 1, 0, 'horizon', 3, 'xf', 1, 'limits', [0 1], 'state_weight', 0, ...
%!                    'forecasts', prices, 'step_length', '1h');
%! assert(u', [0 1 0], 1e-8);

%!warning <step_length> sparsched_plan(0.5, 1, 1, 0, 'reference', {{'06:00'; '07:00'}, [1; 2]});
%!error <date_order> sparsched_plan(0.5, 1, 1, 0, 'step_length', '24h', ...
%!                                  'reference', {{'01/02/2026'; '02/02/2026'}, [1; 2]})
%!error <repeated_times> sparsched_plan(0.5, 1, 1, 0, 'reference', {[0 1 1], [1 2 3]})
