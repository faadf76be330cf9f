function [problem, words] = read_plan_options(problem, words)
  % Adds a planner's options, constraints and forecasts to the problem.
  [own, words] = take_words(struct('constraints', {{}}, 'forecasts', struct()), words);
  if ~isstruct(own.forecasts) || ~isscalar(own.forecasts)
    refuse('the forecasts are a struct, with a table in each field');
  end
  if isfield(words, 'mask') && has_times(words.mask)
    own.forecasts.mask = words.mask;
    words = rmfield(words, 'mask');
  end
  system = problem.system;
  system.m = drives(system);
  options = read_options(words, system, problem.names(1:min(end, system.m)));
  if isfield(words, 'start') && isstruct(words.start) && isfield(words.start, 'problem')
    options = with_start(options, words.start);
  end
  problem.options = options;
  problem = with_constraints(problem, own.constraints);
  problem.forecasts = struct();
  for name = fieldnames(own.forecasts)'
    problem.forecasts.(name{1}) = read_forecast(problem, name{1}, own.forecasts.(name{1}));
  end
end

function options = with_start(options, start)
  % A schedule supplies its weights and rules where the names are silent, less its counts of uses.
  made = upgraded(start.problem);
  for name = fieldnames(made.options)'
    row = option_row(name{1});
    if ~isempty(row) && bitand(row.applies, 8) && ~isfield(options, name{1}) && ...
        (row.rows ~= 0 || strcmp(name{1}, 'max_distinct')) && isempty(strfind(name{1}, '_uses'))
      options.(name{1}) = made.options.(name{1});
    end
  end
  options.start_is_cycle = double(strcmp(start.metric, 'quadratic-cost'));
end

function problem = with_constraints(problem, texts)
  % The library reads each text into its weights on the states and the inputs, its ends and weight.
  problem.constraints = {};
  if isempty(texts)
    if isfield(problem.options, 'constraint_lower') || isfield(problem.options, 'constraint_upper')
      count = numel(problem.options.(either(isfield(problem.options, 'constraint_lower'), ...
                                            'constraint_lower', 'constraint_upper')));
      problem.constraints = numbered('c', count);
    end
    return
  elseif ~ischar(texts) && ~iscellstr(texts)
    refuse('the constraints are a text such as ''x1<=1'', or a cell of them');
  elseif any(strncmp(fieldnames(problem.options), 'constraint_', 11))
    refuse('give constraints, or constraint_states and its like, not both');
  end
  texts = reshape(cellstr(texts), 1, []);
  found = call('constraints', problem, 'texts', {texts}, 'count', numel(texts), ...
               'labels', {all_labels(problem, false)});
  n = problem.system.n;
  problem.options.constraint_states = found.rows(1:n, :);
  problem.options.constraint_inputs = found.rows(n + 1:end - 3, :);
  problem.options.constraint_lower = found.rows(end - 2, :);
  problem.options.constraint_upper = found.rows(end - 1, :);
  problem.options.constraint_weights = found.rows(end, :);
  problem.constraints = regexprep(texts(:), '^([^<>=]*?):.*', '$1');
end
