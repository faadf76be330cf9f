function timed = has_times(value)
  % Whether a table comes as {TIMES, VALUES}.
  timed = iscell(value) && numel(value) == 2;
end
