% [U, LOOP] = sparsched_step(LOOP, MEASURED, REFERENCE, DISTURBANCE)
%
% Runs one sample of a LOOP from sparsched_controller. MEASURED is the state, or the sensors' readings,
% where NaN is one that did not come. U has the command in force for each actuator, and LOOP.estimate
% the estimate of the state. REFERENCE and DISTURBANCE may be left out.
%
% For a cycle, REFERENCE is a set point for the state or for the outputs, and DISTURBANCE is known to be
% added to the state at each step. A loop that plans takes both as sparsched_plan does, and leaves its
% plan in LOOP.plan.
%
% A bad sample, or a constraint that cannot be kept, is a warning and LOOP.fault. U is then still to be
% applied.

function [u, loop] = sparsched_step(loop, measured, reference, disturbance)
  if nargout < 2
    refuse('keep the second result, which is the loop for the next sample');
  elseif ~isstruct(loop) || ~isfield(loop, 'design')
    refuse('give a loop that this release''s sparsched_controller made');
  end
  given = struct('reference', [], 'disturbance', []);
  if nargin > 2
    given.reference = reference;
  end
  if nargin > 3
    given.disturbance = disturbance;
  end
  [n, is_cycle] = deal(loop.problem.system.n, isfield(loop, 'served'));
  known = struct('reference', zeros(n, loop.horizon), 'disturbance', zeros(n, loop.horizon));
  if is_cycle && isnumeric(given.reference) && any(numel(given.reference) == [1 n])
    known.reference = reals(given.reference(:) .* ones(n, 1), 'the reference', [n 1]);
    given.reference = [];
  end
  [tables, shown, loop.problem] = job_tables(loop.problem, given, loop.samples, loop.horizon);
  [known, forecasts] = take_words(known, tables);
  for name = setdiff(fieldnames(loop.problem.forecasts)', fieldnames(forecasts)')
    forecasts.(name{1}) = [];
  end
  readings = loop.problem.system.m - drives(loop.problem.system);
  found = loop_task('sample', loop, 'key', loop.key, 'state', loop.state, 'forecasts', forecasts, ...
                    'measured', reals(measured, 'the measured values', [either(readings, readings, n), 1]), ...
                    'reference', known.reference, 'disturbance', known.disturbance, ...
                    'predicted', reals(loop.predicted, 'the prediction', [n 1]));
  loop = keep_sample(loop, found);
  [u, loop.estimate] = deal(found.u, found.estimate);
  if is_cycle
    sent = [u, loop.past];
    [loop.past, loop.step] = deal(sent(:, 1:end - 1), mod(loop.step, size(loop.served, 1)) + 1);
  elseif isfield(found, 'inputs')
    plan = struct('inputs', found.inputs, 'states', found.states, 'on', found.on);
    loop.plan = finish_run(plan, loop.problem, shown, loop.samples);
  else
    loop.plan = [];
  end
  loop.samples = loop.samples + 1;
end

%!test
%! % The regulator of x(k+1) = x(k) + u(k) with unit weights.
%! loop = sparsched_controller(sparsched(1, 1, 1, 'horizon', 1, 'metric', 'quadratic-cost'));
%! [u, loop] = sparsched_step(loop, 2);
%! assert(u, 1 - sqrt(5), 1e-9);
%! loop.predicted = -4;
%! assert(nthargout(1, 2, @sparsched_step, loop, NaN), 2 * (sqrt(5) - 1), 1e-9);

%!test
%! % A copy goes on as the first does, also after many other loops have run.
%! loop = sparsched_controller(1.1, [1 2], 1, 'horizon', 4, 'dwell', [3 0], 'limits', [-1 1]);
%! [~, loop] = sparsched_step(loop, 3);
%! copy = loop;
%! [u, loop] = sparsched_step(loop, 1);
%! for i = 1:9
%!   [~, ~] = sparsched_step(sparsched_controller(0.5, 1, 1), 1);
%! end
%! [again, copy] = sparsched_step(copy, 1);
%! assert({again, copy.state}, {u, loop.state});

%!test
%! warning('off', 'sparsched:notFinite', 'local');
%! loop = sparsched_controller(0.5, 1, 1, 'horizon', 3, 'limits', [-1 1]);
%! [u, loop] = sparsched_step(loop, Inf, NaN);
%! assert(abs(u) <= 1 && ~isempty(loop.fault));
%! [u, loop] = sparsched_step(loop, 1);
%! assert(u < 0 && isempty(loop.fault));
