% R = sparsched_evaluate(A, B, STEPS, NAME, VALUE, ...)
% R = sparsched_evaluate(SYS, STEPS, NAME, VALUE, ...)
%
% Measures a schedule of your own. STEPS is a cell of each step's actuators, a table of weights
% with a row for each step, or an earlier result. The names, and R, are those of sparsched. A
% schedule that is not controllable has an infinite energy.

function result = sparsched_evaluate(varargin)
  [problem, values] = pose(varargin, 1);
  weights = read_steps(values{1}, problem.system.m);
  made = call('evaluate', problem, 'weights', weights);
  result = finish(made, problem, 'evaluated', max(sum(weights ~= 0, 1)));
end

%!assert(sparsched_evaluate([0.5 0; 0 0], [2 0; 0 1], [2 0; 0 1]).energy, 1.25, 1e-12)
%!assert(sparsched_evaluate([0.5 0; 0 0], [2 0; 0 1], {1, 1}).energy, Inf)
%!error id=sparsched:argument sparsched_evaluate(eye(2), eye(2), {0, 1})
%!error id=sparsched:argument sparsched_evaluate(eye(2), eye(2), {})
