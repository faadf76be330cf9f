function [given, own] = take_names(given, names)
  % Takes these names, with their values, out of the arguments. One that is absent is empty.
  own = cell2struct(cell(numel(names), 1), names);
  for name = names
    place = find(strcmpi(given(1:end - 1), name{1}), 1);
    if ~isempty(place)
      own.(name{1}) = given{place + 1};
      given(place:place + 1) = [];
    end
  end
end
