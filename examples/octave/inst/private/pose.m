function [problem, values, words] = pose(given, count)
  % Splits the arguments into the plant, up to COUNT values, and the names with their values.
  if isempty(given)
    refuse('give A and B, or a model');
  end
  plant = given(1:min(end, 1 + (isnumeric(given{1}) || islogical(given{1}))));
  given = given(numel(plant) + 1:end);
  named = find([cellfun(@ischar, given), true], 1);
  if named > count + 1 || mod(numel(given) - named, 2) == 0 || any(cellfun(@ischar, plant))
    refuse('give A and B or a model, up to %d more arguments, and then names and values', count);
  end
  values = [given(1:named - 1), cell(1, count + 1 - named)];
  words = struct();
  for i = named:2:numel(given)
    if ~ischar(given{i}) || isempty(regexp(given{i}, '^[a-zA-Z][\w-]*$', 'once'))
      refuse('the name of an option was expected');
    elseif ~isempty(given{i + 1})
      words.(strrep(lower(given{i}), '-', '_')) = given{i + 1};
    end
  end
  [problem, words] = read_plant(plant, words);
  problem.options = read_options(words, problem.system, problem.names);
end
