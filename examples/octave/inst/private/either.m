function value = either(condition, if_true, if_false)
  % One of two values. Both are computed first.
  value = if_false;
  if condition
    value = if_true;
  end
end
