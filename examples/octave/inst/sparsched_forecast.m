% LOOP = sparsched_forecast(LOOP, NAME, TABLE)
%
% Replaces one of the forecasts of a loop that plans, from its next sample on. NAME and TABLE are as in
% the 'forecasts' of sparsched_plan. An empty TABLE goes back to the loop's own options.

function loop = sparsched_forecast(loop, name, table)
  if nargout < 1
    refuse('keep the result, which is the loop for the next sample');
  elseif ~isstruct(loop) || ~isfield(loop, 'design') || isfield(loop, 'served')
    refuse('a cycle cannot follow forecasts; give sparsched_controller the plant, for the planner');
  end
  loop.problem.forecasts.(name) = read_forecast(loop.problem, name, table);
end

%!test
%! loop = sparsched_forecast(sparsched_controller(0.5, [1 1], 1, 'horizon', 2), 'mask', [0 1; 1 0]);
%! [first, loop] = sparsched_step(loop, 1);
%! [second, loop] = sparsched_step(loop, 1);
%! assert([first, second] ~= 0, logical([0 1; 1 0]));
%! loop = sparsched_forecast(loop, 'mask', [0 0]);
%! [u, loop] = sparsched_step(loop, 1);
%! assert(u, [0; 0]);
%! [u, loop] = sparsched_step(sparsched_forecast(loop, 'mask', []), 1);
%! assert(any(u));
