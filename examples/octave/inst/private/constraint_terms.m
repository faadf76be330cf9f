function [on_states, on_inputs, early] = constraint_terms(problem)
  % A column of weights for each constraint, and which of them hold from step 0 and not from step 1.
  count = numel(problem.constraints);
  own = take_words(struct('constraint_states', zeros(problem.system.n, count), ...
                          'constraint_inputs', zeros(drives(problem.system), count), ...
                          'constraint_early', zeros(1, count)), problem.options);
  [on_states, on_inputs] = deal(own.constraint_states, own.constraint_inputs);
  early = any(on_inputs, 1) | own.constraint_early ~= 0;
end
