function [times, name] = times_of(clock, steps)
  % The real times of these steps, which count from 0: local dates as datenum gives them, hours, or
  % plain numbers in the units of the period. Without any of those they are the steps.
  [times, name] = deal(steps, 'step');
  if strcmp(clock.kind, 'numbers')
    [times, name] = deal((clock.start + steps) * either(clock.period > 0, clock.period, 1), 'time');
  elseif clock.seconds > 0
    seconds = clock.start + either(isnan(clock.offset), 0, clock.offset) + steps * clock.seconds;
    [times, name] = deal(seconds / 3600, 'hours');
    if strcmp(clock.kind, 'dates')
      [times, name] = deal(datenum(1970, 1, 1) + seconds / 86400, 'date');
    end
  elseif clock.period > 0
    [times, name] = deal(steps * clock.period, 'time');
  end
end
