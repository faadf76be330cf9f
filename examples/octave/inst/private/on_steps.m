function found = on_steps(tables, clock, first, count, early)
  % A column for each of COUNT steps from the FIRST, for each series of on_clock that has values. A
  % set point is for the state after the step, and so is a constraint that is not marked as EARLY.
  found = struct();
  order = {'lower_limits', 'upper_limits'};  % a price is checked against the limits
  names = fieldnames(tables)';
  for name = [order(isfield(tables, order)), setdiff(names, order)]
    series = tables.(name{1});
    if isempty(series.values)
      continue
    elseif ~series.timed
      values = series.values(:, min(max(1, first - series.since + (1:count)), end));
    elseif strncmp(name{1}, 'constraint', 10)
      values = resampled(series, name{1}, clock, first, count + 1);
      values(~early, 1:count) = values(~early, 2:end);
      values = values(:, 1:count);
    else
      values = resampled(series, name{1}, clock, first + strcmp(name{1}, 'reference'), count);
    end
    found.(name{1}) = values;
  end
end

function values = resampled(series, name, clock, first, count)
  try
    found = call('resample', [], 'times', series.times, 'values', series.values, 'first', first, ...
                 'steps', count, 'how', clock.how + 8 * strcmp(name, 'mask'));
  catch failure
    advice = either(strcmp(failure.identifier, 'sparsched:unsupported'), ...
                    '; say which holds with ''repeated_times'': ''first'', ''last'' or ''mean''', '');
    error(failure.identifier, '%s, in the %s%s', failure.message, name, advice);
  end
  values = found.values;
end
