function [problem, words] = read_hardware(problem, words)
  % Adds hold, delay and the sensors on the bus to the system, and takes their names out of WORDS.
  own = struct('hold', false, 'delay', 0, 'bus_sensors', [], 'sensor_noise', []);
  [own, words] = take_words(own, words);
  system = problem.system;
  holds = zeros(system.m, 1);
  if islogical(own.hold)
    holds(:) = reals(own.hold, 'hold', [either(isscalar(own.hold), 1, system.m), 1]);
  else
    holds = listed(own.hold, system.m, problem.names);
    if isnumeric(own.hold) && system.m > 1 && isequal(own.hold(:), ones(system.m, 1))
      warn('ambiguous', '''hold'' lists actuator 1 alone; to mark each actuator, give true or false');
    end
  end
  delay = whole(reals(own.delay, 'the delay', [1 1]), 'the delay', 0, flintmax);
  if any(holds) || delay > 0
    [system.holds, system.delay] = deal(holds, delay);
  end
  if ~isempty(own.bus_sensors)
    own.bus_sensors = sensor_rows(own.bus_sensors, problem);
    q = size(own.bus_sensors, 1);
    system.bus = full(reals(own.bus_sensors, 'the bus sensors'' C', [q, system.n]));
    noise = either(isempty(own.sensor_noise), 1, reals(own.sensor_noise, 'the sensor noise'));
    if isvector(noise) && any(numel(noise) == [1 q])
      noise = diag(noise(:) .* ones(q, 1));
    end
    system.has_noise = ~isempty(own.sensor_noise);
    system.sensor_noise = full(reals(noise, 'the sensor noise', [q q]));
    if ~isempty(problem.names)
      problem.names = [problem.names(:); strsplit(strtrim(sprintf('y%d ', 1:q)))'];
    end
    system.m = system.m + q;
  elseif ~isempty(own.sensor_noise)
    refuse('''sensor_noise'' is for ''bus_sensors''');
  end
  problem.system = system;
end

function C = sensor_rows(given, problem)
  % A cell lists the states that are measured, by number or by name. Anything else is C itself.
  n = problem.system.n;
  C = given;
  if iscell(given)
    places = cellfun(@(state) find(listed(state, n, problem.state_names)), given);
    C = sparse(1:numel(places), places, 1, numel(places), n);
  else
    warn_if_places(given, n, 'bus_sensors', 'give a cell, such as num2cell(1:3)');
  end
end
