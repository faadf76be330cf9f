function words = choices(name)
  % The methods or the metrics, in the library's order.
  if strcmp(name, 'method')
    words = {'optimize', 'greedy', 'time-invariant', 'random-weighted', 'random-unweighted', ...
             'deterministic-weighted', 'deterministic-unweighted'};
  else
    words = {'average-energy', 'log-det', 'worst-energy', 'inverse-trace', 'quadratic-cost'};
  end
end
