% [BOUND, GUARANTEE] = sparsched_bound(A, B, S, NAME, VALUE, ...)
% [BOUND, GUARANTEE] = sparsched_bound(SYS, S, NAME, VALUE, ...)
%
% A value of the metric that no schedule is below, for the arguments of sparsched. GUARANTEE needs
% an 'epsilon', and is the paper's [alpha, beta, bound] for one greedy pass at that.

function [bound, guarantee] = sparsched_bound(varargin)
  [problem, values] = pose(varargin, 1);
  sparsity = read_sparsity(values{1});
  found = call('lower_bound', problem, 'sparsity', sparsity);
  bound = found.answer(1);
  if nargout < 2
    return
  elseif ~isfield(problem.options, 'epsilon')
    refuse('the guarantee needs an ''epsilon''');
  end
  made = call('schedule', problem, 'method', 1, 'sparsity', sparsity);
  found = call('guarantee', problem, 'epsilon', problem.options.epsilon, 'energy', made.energy);
  guarantee = found.answer;
end

%!test
%! [bound, guarantee] = sparsched_bound([0.5 0; 0 0], [2 0; 0 1], 1, 'epsilon', 5);
%! assert([bound, guarantee], [2 0.5 0.25 0.8], 1e-6);
