function [problem, values, words] = pose(given, count, plans)
  % Splits the arguments into the plant, up to COUNT values, and the names with their values. If it
  % PLANS, the sensors take no slots, and the problem gets constraints and forecasts.
  plans = nargin > 2 && plans;
  if isempty(given)
    refuse('give A and B, or a model');
  end
  plant = given(1:min(end, 1 + (isnumeric(given{1}) || islogical(given{1}))));
  given = given(numel(plant) + 1:end);
  named = find([cellfun(@ischar, given), true], 1);
  if named > count + 1 || mod(numel(given) - named, 2) == 0 || any(cellfun(@ischar, plant))
    refuse('give A and B or a model, up to %d more arguments, and then names and values', count);
  end
  values = [given(1:named - 1), cell(1, count + 1 - named)];
  [problem, words] = read_plant(plant, read_words(given(named:end)));
  [problem.clock, words] = read_clock(words, problem.system.period);
  if plans
    [problem, words] = read_plan_options(problem, words);
    return
  elseif isfield(words, 'constraints') || isfield(words, 'forecasts')
    refuse('constraints and forecasts are for the planner; see sparsched_plan');
  elseif isfield(words, 'mask') && has_times(words.mask)
    [words.mask, problem.clock] = timed_mask(words, problem);
  end
  problem.options = read_options(words, problem.system, problem.names);
end

function [mask, clock] = timed_mask(words, problem)
  % A row for each step of the horizon, or else for each step that the table lasts for.
  [tables, clock] = on_clock(struct('mask', read_series(words.mask, 'mask', problem.system.m)), ...
                             problem.clock, 0);
  times = unique(tables.mask.times);
  steps = ceil(2 * times(end) - times(max(1, end - 1)) - 1e-6) + isscalar(times);
  if isfield(words, 'horizon')
    steps = whole(words.horizon, 'the horizon', 1, flintmax);
  end
  tables = on_steps(tables, clock, 0, steps);
  mask = tables.mask';
end
