function value = whole(value, name, least, most)
  % Whole numbers within these limits.
  value = full(reals(value, name));
  if ~all(value(:) >= least & value(:) <= most & value(:) == floor(value(:)))
    refuse('%s must be whole, from %d to %d', name, least, most);
  end
end
