function names = numbered(letter, count, given)
  % A column of names such as x1 and x2, but for those that are GIVEN.
  names = arrayfun(@(i) sprintf('%s%d', letter, i), (1:count)', 'UniformOutput', false);
  if nargin > 2 && numel(given) >= count
    named = find(~cellfun(@isempty, given(1:count)));
    names(named) = given(named);
  end
end
