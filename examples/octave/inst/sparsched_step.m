% [U, LOOP] = sparsched_step(LOOP, MEASURED, REFERENCE, DISTURBANCE)
%
% Runs one sample of a LOOP from sparsched_controller. MEASURED is the state, or the readings of the
% sensors on the bus, where NaN is a lost frame. REFERENCE is a set point for the state, and
% DISTURBANCE is known to be added to the state at each step; both may be left out. U has the
% command in force for each actuator, and LOOP.estimate the estimate of the state.

function [u, loop] = sparsched_step(loop, measured, reference = 0, disturbance = 0)
  if nargout < 2
    refuse('keep the second result, which is the loop for the next sample');
  end
  [n, m, k] = deal(rows(loop.A), rows(loop.past), loop.step);
  measured = reals(measured, 'the measured values', [merge(isempty(loop.bus), n, rows(loop.bus)), 1]);
  known = cellfun(@(v) reals(v, 'the reference or the disturbance', [merge(isscalar(v), 1, n), 1]) ...
                  .* ones(n, 1), {reference, disturbance}, 'UniformOutput', false);
  x = loop.predicted(:);
  heard = ~isnan(measured);
  if isempty(loop.bus)
    x(heard) = measured(heard);
  else
    heard = find(heard & loop.served(k, m + 1:end)');
    x = x + loop.filter(:, heard, k) * (measured(heard)(:) - loop.bus(heard, :) * x);
  end
  u = loop.reference(:, :, k) * known{1} + loop.disturbance(:, :, k) * known{2} ...
      - loop.feedback(:, :, k) * [x; loop.past(:)];
  kept = loop.holds & ~loop.served(k, 1:m)';
  u(kept) = loop.past(find(kept));
  if ~all(isfinite([u; x]))
    error('sparsched:notFinite', 'sparsched: a reading, the reference or a command is not finite');
  end

  sent = [u, loop.past];
  pair = min(k, size(loop.A, 3));
  loop.estimate = x;
  loop.predicted = loop.A(:, :, pair) * x + loop.B(:, :, pair) * sent(:, loop.delay + 1) + known{2};
  loop.past = sent(:, 1:end - 1);
  loop.step = mod(k, rows(loop.served)) + 1;
end

%!test
%! % The regulator of x(k+1) = x(k) + u(k) with unit weights.
%! loop = sparsched_controller(sparsched(1, 1, 1, 'horizon', 1, 'metric', 'quadratic-cost'));
%! [u, loop] = sparsched_step(loop, 2);
%! assert(u, 1 - sqrt(5), 1e-9);
