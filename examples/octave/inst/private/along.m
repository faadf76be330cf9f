function [use, system] = along(result)
  % A function that runs a task on a result's schedule.
  if ~isstruct(result) || ~all(isfield(result, {'problem', 'weights'}))
    refuse('give the result of sparsched or sparsched_evaluate');
  end
  system = result.problem.system;
  weights = read_steps(result, system.m);
  problem = upgraded(result.problem);
  use = @(task, varargin) call(task, problem, 'weights', weights, varargin{:});
end
