% FOUND = sparsched_check(A, B, S, NAME, VALUE, ...)
% FOUND = sparsched_check(SYS, S, NAME, VALUE, ...)
%
% Says what a system can do, for the arguments of sparsched: whether it is controllable, its
% reachable_dimension and unreachable_directions (as columns), spectral_radius, least_sparsity,
% least_sparsity_for_horizon, shortest_horizon, the paper's horizon_bounds, fully_actuated_energy
% and the memory_needed. Under 'limits', pushes_every_way says whether the actuators can, and
% blocked_direction is one in which they cannot. A finding that does not exist is empty, and FOUND.reasons says why.

function found = sparsched_check(varargin)
  [problem, values] = pose(varargin, 1);
  found = struct('reasons', struct(), 'sparsity', whole(values{1}, 'the sparsity', 1, Inf), ...
                 'unreachable_directions', []);
  % With outputs, a large plant is checked without the n^3 of its reachable subspace.
  analysed = problem.system.n <= 3000 || ~isfield(problem.system, 'C');
  found = ask(found, problem, 'spectral_radius', true, 1);
  found = ask(found, problem, 'reachable_dimension', analysed, 1);
  reached = isequal(found.reachable_dimension, problem.system.p);
  if reached
    found.unreachable_directions = zeros(problem.system.p, 0);
  elseif ~isempty(found.reachable_dimension)
    rest = call('unreachable', problem);
    found.unreachable_directions = rest.basis(:, 1:rest.answer(1));
  end
  found = ask(found, problem, 'least_sparsity', reached, 1);
  found = ask(found, problem, 'least_sparsity_for_horizon', true, 1);
  found = ask(found, problem, 'fully_actuated_energy', true, 1);
  found.controllable = reached || (isempty(found.reachable_dimension) && ...
                                   ~isempty(found.least_sparsity_for_horizon));
  known = [found.sparsity, found.least_sparsity, found.least_sparsity_for_horizon];
  found.sparsity = known(1:min(1, end));
  found = ask(found, problem, 'shortest_horizon', ~isempty(known), 1);
  found = ask(found, problem, 'horizon_bounds', ~isempty(known) && reached, 1:2);
  found = ask(found, problem, 'memory_needed', ~isempty(known), 1);
  if any(isfield(problem.options, {'lower_limits', 'upper_limits'}))
    blocked = call('blocked', problem);
    found.pushes_every_way = ~blocked.found;
    found.blocked_direction = blocked.direction(:, blocked.found ~= 0);
  end
end

function found = ask(found, problem, question, wanted, part)
  found.(question) = [];
  try
    if wanted
      given = call(question, problem, 'sparsity', found.sparsity, 'method', problem.options.method);
      found.(question) = given.answer(part);
    end
  catch failure
    % A question that was stopped has no answer, which must not pass for "no".
    refusal = '^sparsched:(?!argument|notFinite|noMemory|cancelled|timeLimit)';
    if isempty(regexp(failure.identifier, refusal, 'once'))
      rethrow(failure);
    end
    found.reasons.(question) = failure.message;
  end
end

%!test
%! found = sparsched_check([0.5 0; 0 0], [2 0; 0 1]);
%! assert([found.controllable, found.least_sparsity, found.horizon_bounds], [1 1 2 2]);
%! assert([found.fully_actuated_energy, found.spectral_radius], [1.2 0.5], 1e-12);

%!test
%! found = sparsched_check([1 0; 0 0.5], [1; 0]);
%! assert(~found.controllable && isempty(found.shortest_horizon));
%! assert(abs(found.unreachable_directions), [0; 1]);

%!assert(sparsched_check(0.5, 1, 'limits', [0 1]).blocked_direction, -1)

%!error id=sparsched:cancelled sparsched_check([0.5 0; 0 0], [2 0; 0 1], 'progress', @(varargin) true)
