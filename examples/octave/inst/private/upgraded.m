function problem = upgraded(problem)
  % The problem of a result in today's form. An earlier release's lists were columns.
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
  if isfield(problem.system, 'bus') && ~isfield(problem.system, 'has_noise')
    problem.system.has_noise = true;
  end
  defaults = struct('state_names', {{}}, 'output_names', {{}}, 'constraints', {{}}, ...
                    'forecasts', struct(), 'clock', read_clock(struct(), problem.system.period));
  for name = setdiff(fieldnames(defaults)', fieldnames(problem)')
    problem.(name{1}) = defaults.(name{1});
  end
end
