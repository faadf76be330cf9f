function loop = planning_loop(problem, sparsity)
  % The design of a controller that plans at each sample.
  loop = struct('problem', problem, 'design', {{'sparsity', sparsity}});
  found = loop_task('controller', loop);
  loop.horizon = found.horizon;
end
