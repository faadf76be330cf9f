function series = read_forecast(problem, name, table)
  % A forecast's table, with a column for each actuator or for each constraint.
  known = {'lower_limits', 'upper_limits', 'fuel', 'input_reference', 'mask', 'constraint_lower', ...
           'constraint_upper'};
  if ~ischar(name) || ~any(strcmp(name, known))
    refuse('a forecast is one of %s', strjoin(known, ', '));
  end
  width = either(strncmp(name, 'constraint', 10), numel(problem.constraints), drives(problem.system));
  if width == 0
    refuse('%s needs ''constraints''', name);
  end
  series = read_series(table, name, width);
end
