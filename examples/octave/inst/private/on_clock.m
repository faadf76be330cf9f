function [tables, clock] = on_clock(tables, clock, step)
  % Turns the times of each series in the struct TABLES, which are given at this step, into steps.
  % The first tables that have times settle when step 0 is.
  names = fieldnames(tables)';
  for name = names
    tables.(name{1}) = with_numbers(tables.(name{1}), name{1}, clock, step);
  end
  timed = names(cellfun(@(name) tables.(name).timed, names));
  if isempty(clock.kind) && (~isempty(timed) || ~isempty(clock.start_time))
    clock = settled(clock, cellfun(@(name) tables.(name), timed, 'UniformOutput', false), step);
  end
  for name = timed
    series = tables.(name{1});
    tables.(name{1}).times = in_steps(series, clock, step);
    first = min(tables.(name{1}).times);
    if first > step + 1 + 1e-6
      warn('times', ['the %s begins %g steps after the first, and its first row is taken to hold ' ...
                     'until then; see start_time'], name{1}, first - step);
    elseif max(tables.(name{1}).times) < step && numel(series.times) > 1
      warn('times', 'the %s ends before the first step, so only its last row is used', name{1});
    end
  end
end

function series = with_numbers(series, name, clock, step)
  % The times become seconds, or steps if they are plain numbers.
  [series.since, series.kind, series.offset] = deal(step, 'numbers', NaN);
  if ~series.timed
    return
  elseif ~iscellstr(series.times)
    series.times = reals(series.times, 'the times') / either(clock.period > 0, clock.period, 1);
    return
  end
  [series.times, series.kind, series.offset] = spelled(series.times, name, clock);
  if clock.seconds == 0
    warn('times', ['the %s has times, but the length of a step is not known, so each row is taken ' ...
                   'as one step; give ''step_length'', such as ''30min'''], name);
    [~, order] = sort(series.times);
    [series.values, series.timed] = deal(series.values(:, order), false);
  end
end

function [seconds, kind, offset] = spelled(texts, name, clock)
  kinds = {'dates', 'clock', 'elapsed'};
  try
    found = call('times', [], 'texts', {texts}, 'count', numel(texts), 'how', clock.how);
  catch failure
    advice = either(strcmp(failure.identifier, 'sparsched:unsupported'), ...
                    '; say which with ''date_order'', ''day-first'' or ''month-first''', '');
    error(failure.identifier, '%s, in the %s%s', failure.message, name, advice);
  end
  [seconds, kind, offset] = deal(found.seconds, kinds{found.kind + 1}, found.offset);
end

function zone = zone_of(clock)
  zone = either(isnan(clock.offset), 0, clock.offset);
end

function times = in_utc(series, clock)
  % Dates without a time zone are taken to be in that of the others.
  times = series.times - zone_of(clock) * (strcmp(series.kind, 'dates') && isnan(series.offset));
end

function clock = settled(clock, timed, step)
  % Of several kinds of time, the last in this list gives the steps theirs.
  kinds = {'numbers', 'elapsed', 'clock', 'dates'};
  ranks = cellfun(@(series) find(strcmp(series.kind, kinds)), timed);
  rank = max([1, ranks]);
  leading = timed(ranks == rank);
  offsets = cellfun(@(series) series.offset, leading);
  [clock.kind, clock.offset] = deal(kinds{rank}, max([NaN, offsets]));
  if ~isempty(leading)
    clock.start = min(cellfun(@(series) min(in_utc(series, clock)), leading));
  end
  if isempty(clock.start_time)
    clock.start = clock.start - step * either(rank == 1, 1, clock.seconds);
  elseif isnumeric(clock.start_time) && rank == 1
    clock.start = clock.start_time / either(clock.period > 0, clock.period, 1);
  elseif isnumeric(clock.start_time) || clock.seconds == 0
    refuse('start_time needs a step_length, and a time such as ''06:00'' or ''2026-01-12T06:00''');
  else
    [start, kind, offset] = spelled(cellstr(clock.start_time), 'start_time', clock);
    if strcmp(kind, 'dates')
      start = start - zone_of(clock) * isnan(offset);
      clock.offset = either(isnan(clock.offset), offset, clock.offset);
    elseif rank >= 3  % its next coming, from the earliest row on
      start = start + 86400 * ceil((clock.start + zone_of(clock) - start) / 86400) - zone_of(clock);
    end
    [clock.kind, clock.start] = deal(kinds{max(rank, find(strcmp(kind, kinds)))}, start);
  end
end

function steps = in_steps(series, clock, step)
  % Clock times go on the day that has this step, and another kind than the clock's starts at it.
  times = in_utc(series, clock);
  unit = either(strcmp(series.kind, 'numbers'), 1, clock.seconds);
  start = min(times) - step * unit;
  if strcmp(series.kind, 'clock')
    current = clock.start + zone_of(clock) + step * unit;
    start = current - 86400 * floor((current - min(times)) / 86400) - step * unit;
  elseif strcmp(series.kind, clock.kind)
    start = clock.start;
  end
  steps = (times - start) / unit;
end
