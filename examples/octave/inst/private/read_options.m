function options = read_options(words, system, names)
  % The gateway's options, by the library's table. An array is transposed, so that its rows follow
  % one another.
  options = struct('method', 0, 'metric', 4 * isfield(system, 'bus'));
  words = read_table(words, system.m, names);
  for each = fieldnames(words)'
    name = each{1};
    value = words.(name);
    row = option_row(name);
    switch name
      case {'method', 'metric'}
        known = choices(name);
        if ~ischar(value) || ~any(strcmpi(strrep(value, '_', '-'), known))
          refuse('the %s is one of %s', name, strjoin(known, ', '));
        end
        options.(name) = find(strcmpi(strrep(value, '_', '-'), known)) - 1;
      case {'memory_limit', 'step'}
        options.(name) = whole(reals(value, name, [1 1]), name, strcmp(name, 'step'), flintmax);
      case 'start'
        options.start = read_steps(value, system.m);
      case 'transitions'
        if ~iscell(value) || numel(value) ~= 2
          refuse('the transitions are {X0, XF}, with a column for each');
        end
        count = max(1, floor(numel(value{2}) / system.p));
        if isempty(value{1})
          value{1} = zeros(system.n, count);
        end
        options.transition_start = reals(value{1}, 'X0', [system.n, count]);
        options.transition_end = reals(value{2}, 'XF', [system.p, count]);
      case 'limits'
        options = by_column(options, value, name, {'lower_limits', 'upper_limits'}, system.m);
      case 'bands'
        options = by_column(options, value, name, {'band_lower', 'band_upper', 'band_weights'}, ...
                            system.p);
      case 'uses'
        options = by_column(options, value, name, {'least_uses', 'most_uses'}, system.m);
      case 'dwell'
        options = by_column(options, value, name, {'least_on', 'least_off'}, system.m);
      case 'groups'
        options.groups = read_groups(value, system.m, names);
      case 'always'
        options.required = listed(value, system.m, names);
      case 'quotas'
        options = read_quotas(options, value, system.m, names);
      case 'progress'
        options.progress = watcher(value);
      otherwise
        if isempty(row)
          refuse('there is no option ''%s''', name);
        end
        if strcmp(name, 'required')
          warn_if_places(value, system.m, name, 'give ''always''');
        end
        options.(name) = shaped(value, row, system).';
        if bitand(row.applies, 3) == 2 && ~isfield(words, 'metric')
          options.metric = 4;  % it applies to feedback, and not to energy
        end
    end
  end
end

function groups = read_groups(value, m, names)
  % From a number for each actuator, or a cell of each group's members.
  if ~iscell(value)
    groups = reals(value, 'the groups', [1 m]);
    return
  end
  groups = 1:m;
  for i = 1:numel(value)
    members = listed(value{i}, m, names) ~= 0;
    if any(groups(members) > m)
      refuse('an actuator is in two groups');
    end
    groups(members) = m + i;
  end
end

function options = read_quotas(options, value, m, names)
  % A row {LOADS, LEAST, MOST} for each, whose loads are a value for each actuator, or a cell of names.
  if ~iscell(value) || size(value, 2) ~= 3
    refuse('the quotas are a cell with a row {LOADS, LEAST, MOST} for each');
  end
  for i = 1:size(value, 1)
    if iscell(value{i, 1})
      value{i, 1} = listed(value{i, 1}, m, names);
    end
    options.quota_loads(:, i) = reals(value{i, 1}, 'the loads of a quota', [m 1]);
    options.quota_least(i) = reals(value{i, 2}, 'the least of a quota', [1 1]);
    options.quota_most(i) = reals(value{i, 3}, 'the most of a quota', [1 1]);
  end
end

function options = by_column(options, table, name, names, count)
  % A table of one row, or of COUNT, whose columns are these options. The first two are needed.
  if size(table, 2) < 2 || size(table, 2) > numel(names)
    refuse('%s has the columns %s', name, strjoin(names, ', '));
  end
  for i = 1:size(table, 2)
    options.(names{i}) = spread(table(:, i), ['a column of ' name], count).';
  end
end

function value = shaped(value, row, system)
  % One value stands for a list, and a list for a diagonal. The axes are those of ss_axis.
  devices = either(row.rule ~= 0 || strcmp(row.name, 'loss'), system.m, drives(system));
  lengths = [1, NaN, devices, system.n, system.p, NaN];
  shape = lengths([row.rows, row.columns] + 1);
  if row.rows == 0 && row.type == 0
    value = read_switch(value, row.name);
  elseif row.columns == 0 && isnan(shape(1))
    value = reals(value(:), row.name, [numel(value), 1]);
  elseif row.columns == 0
    value = spread(value, row.name, shape(1));
  elseif row.rows == row.columns && isvector(value)
    value = full(diag(spread(value, row.name, shape(1))));
  else
    shape(isnan(shape)) = size(value, 1);
    value = reals(value, ['the ' row.name], shape);
  end
end

function value = spread(value, name, count)
  if isscalar(value)
    value = repmat(value, count, 1);
  end
  value = reals(value, name, [count 1]);
end

function callback = watcher(value)
  if isa(value, 'function_handle')
    callback = @(varargin) guarded(value, varargin{:});
  elseif isequal(value, true)
    callback = @show;
  else
    callback = [];
  end
end

function stop = guarded(callback, varargin)
  try
    stop = isequal(callback(varargin{:}), true);
  catch failure
    warn('progress', 'the progress function failed: %s', failure.message);
    stop = true;
  end
end

function stop = show(fraction, objective, bound)
  fprintf(2, '%3.0f%%  best %-12.6g bound %-12.6g\r', 100 * fraction, objective, bound);
  stop = false;
end
