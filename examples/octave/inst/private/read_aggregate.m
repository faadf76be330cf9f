function number = read_aggregate(word, name)
  % 1 for the mean, and 2 for the worst.
  number = find(strcmpi(word, {'mean', 'worst'}));
  if ~ischar(word) || isempty(number)
    refuse('%s is ''mean'' or ''worst''', name);
  end
end
