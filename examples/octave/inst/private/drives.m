function count = drives(system)
  % The actuators alone, where system.m also counts the sensors on their bus.
  count = system.m;
  if isfield(system, 'bus')
    count = count - size(system.bus, 1);
  end
end
