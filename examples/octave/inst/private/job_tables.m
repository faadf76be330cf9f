function [found, shown, problem] = job_tables(problem, given, first, count)
  % The tables of a plan or a run, with a column for each of COUNT steps from the FIRST. GIVEN has the
  % user's reference, disturbance and load. FOUND has those and the forecasts as the library takes
  % them, and SHOWN is the same with the outputs' own set points.
  tables = struct();
  for name = fieldnames(given)'
    width = either(strcmp(name{1}, 'reference'), problem.system.p, problem.system.n);
    tables.(name{1}) = read_series(given.(name{1}), name{1}, width);
  end
  forecasts = fieldnames(problem.forecasts)';
  fresh = forecasts(cellfun(@(name) ~isfield(problem.forecasts.(name), 'kind'), forecasts));
  for name = fresh
    tables.(name{1}) = problem.forecasts.(name{1});
  end
  [tables, problem.clock] = on_clock(tables, problem.clock, first);
  for name = forecasts
    if isfield(tables, name{1})
      problem.forecasts.(name{1}) = tables.(name{1});
    end
    tables.(name{1}) = problem.forecasts.(name{1});
  end
  [~, ~, early] = constraint_terms(problem);
  shown = on_steps(tables, problem.clock, first, count, early);
  found = shown;
  if isfield(found, 'reference') && isfield(problem.system, 'C')
    problem = with_steady_states(problem);
    found.reference = problem.steady_states * found.reference;
  end
end

function problem = with_steady_states(problem)
  % A steady state for each output. Any set point's is a sum of those.
  if ~isfield(problem, 'steady_states')
    found = call('steady', problem, 'outputs', full(eye(problem.system.p)));
    problem.steady_states = found.states;
  end
end
