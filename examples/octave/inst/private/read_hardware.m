function [problem, words] = read_hardware(problem, words)
  % Adds hold, delay and the sensors on the bus to the system, and takes their names out of WORDS.
  own = struct('hold', false, 'delay', 0, 'bus_sensors', [], 'sensor_noise', []);
  for name = reshape(intersect(fieldnames(own), fieldnames(words)), 1, [])
    own.(name{1}) = words.(name{1});
    words = rmfield(words, name{1});
  end
  system = problem.system;
  holds = zeros(system.m, 1);
  if islogical(own.hold)
    holds(:) = reals(own.hold, 'hold', [merge(isscalar(own.hold), 1, system.m), 1]);
  else
    holds = listed(own.hold, system.m, problem.names);
  end
  delay = whole(reals(own.delay, 'the delay', [1 1]), 'the delay', 0, flintmax);
  if any(holds) || delay > 0
    [system.holds, system.delay] = deal(holds, delay);
  end
  if ~isempty(own.bus_sensors)
    q = rows(own.bus_sensors);
    system.bus = full(reals(own.bus_sensors, 'the bus sensors'' C', [q, system.n]));
    noise = merge(isempty(own.sensor_noise), 1, reals(own.sensor_noise, 'the sensor noise'));
    if isvector(noise) && any(numel(noise) == [1 q])
      noise = diag(noise(:) .* ones(q, 1));
    end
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
