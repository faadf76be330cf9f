function warn_if_places(row, count, name, advice)
  % Warns of one row of a matrix that would also be a list of all COUNT places, such as 1:COUNT.
  if isnumeric(row) && count > 1 && isrow(row) && isequal(sort(row), 1:count)
    warn('ambiguous', ['''%s'' is taken as one row of weights, though it could be a list of places; ' ...
                       'for those, %s'], name, advice);
  end
end
