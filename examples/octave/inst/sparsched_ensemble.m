% SYS = sparsched_ensemble(MEMBERS, AGGREGATE, NAME, VALUE, ...)
%
% One system for several plants, to give to sparsched in place of a model. A schedule then serves the
% 'mean' or the 'worst' of their objectives, and R.members has each one's own. MEMBERS is a cell of
% models, or of cells {A, B}. The names are sparsched's for the plant, and hold for every member.
% Each member has its own inputs or gains: give R to sparsched_evaluate with that member.

function ensemble = sparsched_ensemble(members, aggregate, varargin)
  if nargin < 2
    aggregate = 'mean';
  end
  if ~iscell(members) || isempty(members)
    refuse('the members are a cell of models, or of cells {A, B}');
  end
  systems = cell(1, numel(members));
  for i = 1:numel(members)
    plant = members(i);
    if iscell(plant{1})
      plant = plant{1};
    end
    [problem, ~, words] = pose([plant, cell(1, isscalar(plant) && isnumeric(plant{1})), varargin], 0);
    if ~isempty(fieldnames(words)) || isfield(problem.system, 'failures')
      refuse('only the plant''s names go here; give the others, and ''failures'', to sparsched');
    elseif i == 1
      ensemble = rmfield(problem, 'options');
    elseif ~isequal(problem.names, ensemble.names)
      refuse('member %d names its actuators otherwise than member 1 does', i);
    end
    systems{i} = problem.system;
  end
  times = nonzeros(cellfun(@(system) system.step_time, systems));
  if any(cellfun(@(system) system.period == 0, systems)) && any(abs(times / max(times) - 1) > 1e-9)
    warn('periods', 'the members are sampled every %g to %g, so a step is not the same time for all', ...
         min(times), max(times));
  end
  ensemble.system.members = systems;
  ensemble.system.aggregate = read_aggregate(aggregate, 'the aggregate');
end

%!test
%! r = sparsched(sparsched_ensemble({{0.5, [1 2]}, {0.5, [1 0.1]}}, 'worst'), 1);
%! assert([r.steps{1}, r.members], [1 1 1], 1e-12);
%! assert(sparsched(0.5, [1 2 3], 2, 'failures', 'worst').objective, 1 / 4, 1e-12);
%!error <member 1> sparsched(sparsched_ensemble({{0.5, [1 2]}, {0.5, 1}}), 1)

%!warning <every 1 to 2>
%! pkg load control
%! sparsched_ensemble({ss(0.5, 1, 1, 0, 1), ss(0.5, 1, 1, 0, 2)});
