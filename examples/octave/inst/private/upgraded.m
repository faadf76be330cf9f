function problem = upgraded(problem)
  % The problem of a result that an earlier release made, whose lists were columns.
  options = problem.options;
  for name = {'budgets', 'costs', 'tolerances'}
    if isfield(options, name{1})
      options.(name{1}) = reshape(options.(name{1}), 1, []);
    end
  end
  if isfield(options, 'xf')
    options.transition_start = options.x0;
    options.transition_end = options.xf;
  end
  problem.options = options;
end
