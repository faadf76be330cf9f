% LOSS = sparsched_importance(R)
% LOSS = sparsched_importance(R, 'replan', false)
%
% What losing each actuator costs. LOSS.as_it_stands is the objective of the schedule R without it,
% and LOSS.replanned that of the best schedule without it. Inf means that nothing works.
% LOSS.ranking lists the actuators from the one whose loss costs most.

function loss = sparsched_importance(result, varargin)
  [rest, own] = take_names(varargin, {'replan'});
  if ~isempty(rest)
    refuse('the one name that it takes is ''replan''');
  end
  use = along(result);
  loss = use('importance', 'sparsity', max(1, result.sparsity), ...
             'replan', read_switch(either(isempty(own.replan), 1, own.replan), 'replan'));
  [~, loss.ranking] = sortrows(-[loss.replanned, loss.as_it_stands]);
  [loss.objective, loss.names] = deal(result.objective, result.names);
end

%!test
%! loss = sparsched_importance(sparsched(0.5, [1 2 4], 2));
%! assert([loss.as_it_stands, loss.replanned], 1 ./ [20 20; 16 17; 4 5], 1e-12);
%! assert(loss.ranking, [3; 2; 1]);
