% LOOP = sparsched_applied(LOOP, U)
%
% After sparsched_step, tells the loop which inputs were really in force: after a lost command, a manual
% override or a stuck valve. Without it, the loop takes its own commands to have been.

function loop = sparsched_applied(loop, u)
  if nargout < 1
    refuse('keep the result, which is the loop for the next sample');
  elseif ~isstruct(loop) || ~isfield(loop, 'design') || loop.samples == 0
    refuse('give a loop after its sparsched_step');
  end
  applied = reals(u, 'the applied inputs', [drives(loop.problem.system), 1]);
  loop = keep_sample(loop, loop_task('sample', loop, 'key', loop.key, 'state', loop.state, ...
                                     'applied', applied));
end

%!test
%! [~, loop] = sparsched_step(sparsched_controller(0.5, 2, 1), 4);
%! assert(sparsched_applied(loop, 3).predicted, 0.5 * 4 + 2 * 3, 1e-12);
