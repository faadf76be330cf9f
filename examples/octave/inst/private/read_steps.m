function weights = read_steps(steps, m)
  % A result, a cell of each step's actuators or a table, as weights with a column for each step.
  if isstruct(steps) && isfield(steps, 'weights')
    steps = steps.weights;
  end
  if ~iscell(steps)
    weights = reals(steps, 'the table of weights', [max(1, size(steps, 1)), m])';
    return
  end
  weights = zeros(m, numel(steps));
  for k = 1:numel(steps)
    weights(whole(steps{k}, 'an actuator', 1, m), k) = 1;
    if nnz(weights(:, k)) < numel(steps{k})
      refuse('step %d lists an actuator twice', k);
    end
  end
end
