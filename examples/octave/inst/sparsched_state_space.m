% [A, B, C, D] = sparsched_state_space(LOOP)
% [A, B, C, D] = sparsched_state_space(LOOP, K)
%
% A cycle's controller as a linear system, while no frame is lost. It is the lifted system of a whole
% period, which does not vary in time, or with K the matrices of that step. A step's inputs are its
% measurements and then the reference of the state, and its outputs are the commands. Those of the steps
% are stacked.

function [A, B, C, D] = sparsched_state_space(loop, step)
  if ~isstruct(loop) || ~isfield(loop, 'served')
    refuse('give the controller of a cycle; one that plans is not linear');
  end
  which = {'step', 0, 'steps', size(loop.served, 1)};
  if nargin > 1
    which = {'step', whole(step, 'K', 1, flintmax) - 1, 'steps', 1};
  end
  found = loop_task('state_space', loop, which{:});
  [blocks, own] = deal(found.blocks', 1:found.order);
  [A, B] = deal(blocks(own, own), blocks(own, found.order + 1:end));
  [C, D] = deal(blocks(found.order + 1:end, own), blocks(found.order + 1:end, found.order + 1:end));
end

%!test
%! loop = sparsched_controller(sparsched(1.2, 1, 2, 'horizon', 1, 'bus_sensors', 1));
%! [A, B, C, D] = sparsched_state_space(loop);
%! state = zeros(rows(A), 1);
%! for y = [1 -2 0.5]
%!   [u, loop] = sparsched_step(loop, y, 3);
%!   assert(u, C * state + D * [y; 3], 1e-12);
%!   state = A * state + B * [y; 3];
%! end
