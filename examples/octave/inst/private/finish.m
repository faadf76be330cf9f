function result = finish(result, problem, method, sparsity)
  % The gateway's schedule, as the user gets it.
  result.weights = result.weights';
  result.steps = cellfun(@(row) reshape(find(row), 1, []), num2cell(result.weights, 2)', ...
                         'UniformOutput', false);
  result.horizon = numel(result.steps);
  result.sparsity = min(sparsity, problem.system.m);
  result.method = method;
  metrics = choices('metric');
  result.metric = metrics{problem.options.metric + 1};
  result.names = problem.names;
  [~, result.state_names, ~, result.output_names] = all_labels(problem, false);
  result.times = times_of(problem.clock, (0:result.horizon - 1)');
  if problem.system.period > 0 && ~problem.system.sensors && ~isfield(problem.options, 'tolerances')
    result.energy_integral = result.energy * problem.system.period;
  end
  searching = intersect(fieldnames(problem.options), {'start', 'progress', 'time_limit'});
  problem.options = rmfield(problem.options, searching);
  result.problem = problem;
end
