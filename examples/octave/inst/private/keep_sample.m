function loop = keep_sample(loop, found)
  % Keeps what the gateway's controller remembers after a sample, and warns of any fault.
  [loop.state, loop.predicted, loop.fault] = deal(found.state, found.predicted, found.miss);
  if ~isempty(found.miss)
    warn(found.miss_kind, '%s', found.miss);
  end
end
