function words = choices(name)
  % The methods or the metrics, in the library's order.
  if strcmp(name, 'method')
    words = {'optimize', 'greedy', 'time-invariant', 'random-weighted', 'random-unweighted', ...
             'deterministic-weighted', 'deterministic-unweighted', 'round-robin'};
  else
    row = option_row(name);
    words = row.words;
  end
end
