function plan = report_miss(plan)
  % Says in PLAN.reached whether the gateway's inputs met their end and their constraints, and warns
  % if they did not.
  plan.reached = isempty(plan.miss);
  if isfield(plan, 'horizon_to_reach') && plan.horizon_to_reach > 0
    plan.miss = sprintf('%s; a horizon of %d works', plan.miss, plan.horizon_to_reach);
  end
  if ~plan.reached
    warn(plan.miss_kind, '%s', plan.miss);
  end
  plan = rmfield(plan, intersect(fieldnames(plan), {'miss', 'miss_kind', 'horizon_to_reach'}));
end
