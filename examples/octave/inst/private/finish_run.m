function run = finish_run(run, problem, shown, first)
  % The gateway's plan or simulation as the user gets it, with a row for each step.
  for name = intersect(fieldnames(run)', {'inputs', 'states', 'commands', 'estimates', 'costs', 'offset'})
    run.(name{1}) = run.(name{1})';
  end
  steps = size(run.inputs, 1);
  run.outputs = run.states;
  if isfield(problem.system, 'C')
    run.outputs = full(run.states * problem.system.C);
  end
  run.reference = zeros(steps, problem.system.p);
  run.forecasts = struct();
  for name = setdiff(fieldnames(shown)', {'disturbance', 'load'})
    run.forecasts.(name{1}) = transpose(shown.(name{1})(:, 1:steps));
  end
  [run, run.forecasts] = take_reference(run, run.forecasts);
  run = with_constraints(run, problem);
  [~, run.state_names, ~, run.output_names] = all_labels(problem, false);
  run.times = times_of(problem.clock, first + (0:steps)');
  [run.names, run.options, run.problem] = deal(problem.names, problem.options, problem);
end

function [run, forecasts] = take_reference(run, forecasts)
  if isfield(forecasts, 'reference')
    run.reference = forecasts.reference;
    forecasts = rmfield(forecasts, 'reference');
  end
end

function run = with_constraints(run, problem)
  % Each constraint's value and ends at each of its steps, and how far it is outside them.
  [on_states, on_inputs, early] = constraint_terms(problem);
  values = run.states(2:end, :) * on_states;
  values(:, early) = run.states(1:end - 1, :) * on_states(:, early) + run.inputs * on_inputs(:, early);
  ends = take_words(struct('constraint_lower', -Inf, 'constraint_upper', Inf), problem.options);
  ends = take_words(ends, run.forecasts);
  run.constraints = struct('names', {problem.constraints}, 'values', values, 'early', early, ...
                           'lower', ends.constraint_lower + zeros(size(values)), ...
                           'upper', ends.constraint_upper + zeros(size(values)));
  run.breaches = values - min(max(values, run.constraints.lower), run.constraints.upper);
end
