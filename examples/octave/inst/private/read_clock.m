function [clock, words] = read_clock(words, period)
  % When the steps are. It takes its own names out of WORDS. CLOCK.kind is empty until a table with
  % times settles it, and CLOCK.how has the bits of ss_series_rule.
  [own, words] = take_words(struct('step_length', [], 'start_time', [], 'interpolate', false, ...
                                   'date_order', [], 'repeated_times', []), words);
  clock = struct('period', period, 'seconds', 0, 'start_time', own.start_time, 'kind', '', ...
                 'start', 0, 'offset', NaN);
  clock.how = bit_of(own, 'date_order', {'day-first', 'month-first'}, [1 2]) + ...
              bit_of(own, 'repeated_times', {'first', 'last', 'mean'}, [16 32 64]) + ...
              4 * read_switch(own.interpolate, 'interpolate');
  if isempty(own.step_length)
    return
  elseif ~isnumeric(own.step_length)
    found = call('times', [], 'texts', {cellstr(own.step_length)}, 'count', 1);
    clock.seconds = found.seconds * (found.kind ~= 0);
  end
  if ~(clock.seconds > 0)
    refuse('step_length is a length of time with its unit, such as ''30min''');
  end
end

function bit = bit_of(own, name, choices, bits)
  bit = sum(bits(strcmpi(own.(name), choices)));
  if bit == 0 && ~isempty(own.(name))
    refuse('%s is one of %s', name, strjoin(choices, ', '));
  end
end
