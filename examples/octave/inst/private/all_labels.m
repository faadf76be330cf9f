function [labels, states, inputs, outputs] = all_labels(problem, with_sensors)
  % The names of the states, the actuators, any sensors on the bus and the outputs, in that order.
  problem = upgraded(problem);
  system = problem.system;
  states = numbered('x', system.n, problem.state_names);
  inputs = numbered('u', drives(system), problem.names);
  outputs = numbered('y', system.p, problem.output_names);
  sensors = numbered('reading', with_sensors * (system.m - drives(system)));
  labels = [states; inputs; sensors; outputs];
  if ~isfield(system, 'C')
    outputs = states;
  end
end
