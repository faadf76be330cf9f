function words = read_words(given)
  % Names and values as a struct. An empty value is as good as none.
  aliases = struct('tolerance', 'tolerances', 'measured', 'bus_sensors');
  words = struct();
  for i = 1:2:numel(given)
    if ~ischar(given{i}) || isempty(regexp(given{i}, '^[a-zA-Z][\w-]*$', 'once')) || i == numel(given)
      refuse('the name of an option was expected, and then its value');
    end
    name = strrep(lower(given{i}), '-', '_');
    if isfield(aliases, name)
      name = aliases.(name);
    end
    if ~isempty(given{i + 1})
      words.(name) = given{i + 1};
    end
  end
end
