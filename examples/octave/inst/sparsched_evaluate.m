% R = sparsched_evaluate(A, B, STEPS, NAME, VALUE, ...)
% R = sparsched_evaluate(SYS, STEPS, NAME, VALUE, ...)
%
% Measures a schedule of your own. STEPS is a cell of each step's actuators, a table of weights
% with a row for each step, or an earlier result. The names, and R, are those of sparsched. A
% schedule that is not controllable has an infinite energy. R.broken_rules lists those of the rules,
% such as a 'mask' or a 'sparsity', that it breaks, and so does a warning.

function result = sparsched_evaluate(varargin)
  [given, own] = take_names(varargin, {'sparsity'});
  earlier = given(cellfun(@(value) isstruct(value) && isfield(value, 'problem'), given));
  sensors = ~isempty(earlier) && earlier{1}.problem.system.sensors;
  if sensors && ~any(strcmpi(given, 'sensors'))
    given = [given, {'sensors', true}];
  end
  [problem, values] = pose(given, 1);
  if ~isempty(earlier) && isfield(earlier{1}.problem.system, 'failures') && ...
      ~isfield(problem.system, 'failures')
    warn('failures', 'the schedule was judged by its failures; to count them here too, give ''failures''');
  end
  if ~isempty(earlier) && sensors ~= problem.system.sensors
    refuse('the schedule and the system must both be of sensors, or both of actuators');
  end
  weights = read_steps(values{1}, problem.system.m);
  own.groups = 1:problem.system.m;
  own = take_words(own, problem.options);
  busiest = max(arrayfun(@(k) numel(unique(own.groups(weights(:, k) ~= 0))), 1:size(weights, 2)));
  sparsity = max([1, busiest]);
  if ~isempty(own.sparsity)
    sparsity = read_sparsity(own.sparsity);
  end
  made = call('evaluate', problem, 'weights', weights, 'sparsity', sparsity);
  broken = made.broken_rules;
  made.broken_rules = {};
  if ~isempty(broken)
    made.broken_rules = strsplit(broken, '; ');
    warning('sparsched:ruleBroken', ...
            'sparsched: the schedule breaks its rules: %s (in this message, places count from 0)', ...
            broken);
  end
  result = finish(made, problem, 'evaluated', busiest);
end

%!warning <the cap is 1> sparsched_evaluate(eye(2), eye(2), {1, 2}, 'max_activations', 1);
%!warning <the sparsity is 1> sparsched_evaluate(eye(2), eye(2), {[1 2]}, 'sparsity', 1);

%!test
%! r = sparsched([0.5 1; 0 0.2], [1 0; 1 3], 1, 'sensors', true);
%! assert(sparsched_evaluate([0.5 1; 0 0.2], [1 0; 1 3], r).energy, r.energy, -1e-12);

%!assert(sparsched_evaluate([0.5 0; 0 0], [2 0; 0 1], [2 0; 0 1]).energy, 1.25, 1e-12)
%!assert(sparsched_evaluate([0.5 0; 0 0], [2 0; 0 1], {1, 1}).energy, Inf)
%!error id=sparsched:argument sparsched_evaluate(eye(2), eye(2), {0, 1})
%!error id=sparsched:argument sparsched_evaluate(eye(2), eye(2), {})
%!assert(sparsched_evaluate(eye(2), eye(2), {[1 2]}, 'groups', {[1 2]}).sparsity, 1)
