function sparsity = read_sparsity(value)
  % One whole number, from 1.
  sparsity = whole(reals(value, 'the sparsity', [1 1]), 'the sparsity', 1, Inf);
end
