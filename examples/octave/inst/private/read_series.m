function series = read_series(table, name, width)
  % A table of a row for each step, or {TIMES, VALUES}. SERIES.values has a column for each row.
  series = struct('values', [], 'times', [], 'since', 0, 'timed', has_times(table));
  if series.timed
    [times, table] = deal(table{:});
    if isa(times, 'datetime') || isa(times, 'duration') || isa(times, 'string') || ischar(times)
      times = cellstr(times);
    end
    series.times = times(:);
  end
  table = full(reals(table, ['the ' name]));
  if series.timed && isvector(table) && numel(table) == numel(times) && numel(table) > 1
    table = repmat(table(:), 1, width);
  elseif isscalar(table)
    table = repmat(table, 1, width);
  elseif isvector(table) && (width == 1 || numel(table) == width)
    table = reshape(table, [], width);
  end
  if ~isempty(table)
    count = either(series.timed, numel(series.times), size(table, 1));
    series.values = transpose(reals(table, ['the ' name], [count, width]));
  end
end
