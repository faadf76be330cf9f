% SWEEP = sparsched_sweep(A, B, SPARSITIES, HORIZONS, NAME, VALUE, ...)
% SWEEP = sparsched_sweep(SYS, SPARSITIES, HORIZONS, NAME, VALUE, ...)
%
% The best schedule at each sparsity and horizon, each found from its neighbour. By default they are
% every sparsity, and the usual horizon. The names are those of sparsched. SWEEP.objectives,
% lower_bounds, schedules and reasons have a row for each sparsity and a column for each horizon.
% Where there is no schedule, the figures are NaN and the reason says why.

function sweep = sparsched_sweep(varargin)
  [problem, values] = pose(varargin, 2);
  if problem.options.method ~= 0
    refuse('a sweep takes no method');
  end
  sweep.sparsities = whole(either(isempty(values{1}), 1:problem.system.m, values{1}(:)'), ...
                           'a sparsity', 1, flintmax);
  sweep.horizons = whole(either(isempty(values{2}), 0, values{2}(:)'), 'a horizon', 0, flintmax);
  found = call('sweep', problem, 'sparsities', sweep.sparsities, 'horizons', sweep.horizons);
  points = found.points';
  [sweep.objectives, sweep.lower_bounds] = deal(NaN(size(points)));
  [sweep.schedules, sweep.reasons] = deal(cell(size(points)));
  for place = 1:numel(points)
    [i, j] = ind2sub(size(points), place);
    if ischar(points{i, j})
      sweep.reasons{i, j} = points{i, j};
      continue
    end
    best = finish(points{i, j}, problem, 'optimize', sweep.sparsities(i));
    best.problem.options.horizon = best.horizon;
    [sweep.objectives(i, j), sweep.lower_bounds(i, j)] = deal(best.objective, best.lower_bound);
    [sweep.schedules{i, j}, sweep.horizons(j)] = deal(best, best.horizon);
  end
end

%!test
%! found = sparsched_sweep([0.5 0; 0 0], [2 0; 0 1], [1 2], [1 2]);
%! assert(found.objectives, [NaN 2; 1.25 1.2], 1e-12);
%! assert(ischar(found.reasons{1, 1}));
