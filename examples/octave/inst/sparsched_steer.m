% [U, PLAN] = sparsched_steer(R, X0, XF)
%
% The least-energy inputs along the schedule R, from the state X0 to the outputs XF. U has a row
% for each step, as lsim takes it. PLAN has their energy, each actuator's part of it (energies),
% the outputs at each step and after the last, and the residual at which they miss XF. They keep
% R's limits; if XF is then out of reach they are the nearest, with a warning.

function [u, plan] = sparsched_steer(result, x0, xf)
  [use, system] = along(result);
  plan = use('steer', 'x0', reals(x0, 'X0', [system.n 1]), 'xf', reals(xf, 'XF', [system.p 1]));
  plan = report_miss(plan);
  u = plan.inputs';
  plan.inputs = u;
  plan.outputs = plan.outputs';
end

%!test
%! [u, plan] = sparsched_steer(sparsched([0.5 0; 0 0], [2 0; 0 1], 1), [4 7], [3 -5]);
%! assert([u; plan.outputs(end, :); plan.energies'], [2 0; 0 -5; 3 -5; 4 25], 1e-12);
