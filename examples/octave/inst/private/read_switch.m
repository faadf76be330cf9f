function on = read_switch(value, name)
  % True or false. Another number may have been meant as a setting, so it is refused.
  on = reals(value, name, [1 1]);
  if on ~= 0 && on ~= 1
    refuse('%s is true or false', name);
  end
end
