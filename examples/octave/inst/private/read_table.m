function words = read_table(words, m, names)
  % Turns the fields of 'table' into the options that they stand for. The table is a struct with an
  % element for each actuator, or one struct whose fields are columns.
  if ~isfield(words, 'table')
    return
  end
  if ~isstruct(words.table)
    refuse('the table is a struct, with an element for each actuator');
  end
  table = words.table;
  words = rmfield(words, 'table');
  short = struct('cost', 'costs', 'lower', 'lower_limits', 'upper', 'upper_limits', ...
                 'group', 'groups', 'on', 'least_on', 'off', 'least_off');
  tuples = struct('lower_limits', 'limits', 'upper_limits', 'limits', 'least_on', 'dwell', ...
                  'least_off', 'dwell', 'least_uses', 'uses', 'most_uses', 'uses');
  order = 1:m;
  if isfield(table, 'name')
    order = rows_of(column(table, 'name', m), names);
  end
  for field = setdiff(fieldnames(table)', {'name'})
    name = lower(field{1});
    values = column(table, field{1}, m);
    values = values(order);
    if isfield(short, name)
      name = short.(name);
    end
    if isfield(words, name) || (isfield(tuples, name) && isfield(words, tuples.(name)))
      refuse('the table gives %s, which is given twice', name);
    elseif strcmp(name, 'groups')
      words.groups = group_numbers(values);
    elseif strcmp(name, 'load')
      words = with_loads(words, numbers(values, name));
    else
      words.(name) = numbers(values, name);
    end
  end
end

function values = column(table, field, m)
  % A cell with a value for each actuator.
  values = {table.(field)};
  if isscalar(table) && iscell(values{1})
    values = values{1}(:)';
  elseif isscalar(table) && ~ischar(values{1})
    values = num2cell(values{1}(:)');
  end
  if numel(values) ~= m
    refuse('the table has %d values of %s, and there are %d actuators', numel(values), field, m);
  end
end

function order = rows_of(given, names)
  known = iscellstr(given) && numel(names) == numel(given);
  if known
    [known, order] = ismember(names, given);
  end
  if ~all(known) || numel(unique(order)) ~= numel(order)
    refuse('the names in the table are not those of the model''s inputs');
  end
end

function list = numbers(values, name)
  if ~all(cellfun(@(value) isnumeric(value) && isscalar(value), values))
    refuse('the table needs a number for each actuator under %s', name);
  end
  list = cellfun(@double, values);
end

function groups = group_numbers(labels)
  % The same word or number is the same group, and an empty one is a group by itself.
  groups = 1:numel(labels);
  for j = find(~cellfun(@isempty, labels))
    groups(j) = min([j, find(cellfun(@(other) isequal(other, labels{j}), labels), 1)]);
  end
end

function words = with_loads(words, loads)
  on_load = [];
  if isfield(words, 'quotas') && iscell(words.quotas)
    on_load = find(strcmp(words.quotas(:, 1), 'load'));
    words.quotas(on_load, 1) = {loads};
  end
  if isempty(on_load)
    warn('unused', 'no quota is on ''load'', so that column is not used');
  end
end
