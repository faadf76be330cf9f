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
  if problem.system.period > 0 && ~problem.system.sensors && ~isfield(problem.options, 'tolerances')
    result.energy_integral = result.energy * problem.system.period;
  end
  searching = intersect(fieldnames(problem.options), {'start', 'progress', 'time_limit'});
  problem.options = rmfield(problem.options, searching);
  result.problem = problem;
end
