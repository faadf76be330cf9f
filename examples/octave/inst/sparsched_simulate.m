% RUN = sparsched_simulate(LOOP, X0, STEPS, NAME, VALUE, ...)
%
% Runs a LOOP of sparsched_controller from its first step, against a plant that starts at X0.
%   'reference', 'disturbance'  as for sparsched_plan; the controller sees them ahead
%   'true_plant'       the plant that is really there: a model, or {A, B} like the controller's own
%   'load'             what is added to the state unknown to the controller, like a disturbance
%   'process_noise', 'sensor_noise'  covariances; by default those that the controller was given
%   'loss'             the chance that each actuator's or sensor's frame is lost; by default the design's
%   'fail'             the step from which each actuator, and then each sensor, does nothing; Inf is never
%   'estimate'         what the controller first takes the state to be; by default X0
%   'seed', 'time_limit', 'progress'
%
% RUN has what a plan has, with the mean cost per step. It also has the commands, the estimates, each
% step's costs, and the offset of each output over the second half of the run.
%
% See also: sparsched_plot.

function run = sparsched_simulate(loop, x0, steps, varargin)
  if nargin < 3 || ~isstruct(loop) || ~isfield(loop, 'design')
    refuse('give a loop of sparsched_controller, the first state and the number of steps');
  end
  problem = loop.problem;
  [given, words] = take_words(struct('reference', [], 'disturbance', [], 'load', []), ...
                              read_words(varargin));
  [own, words] = take_words(struct('true_plant', [], 'process_noise', [], 'sensor_noise', [], ...
                                   'loss', [], 'fail', [], 'estimate', []), words);
  unknown = setdiff(fieldnames(words), {'seed', 'time_limit', 'progress'});
  if ~isempty(unknown)
    refuse('a simulation has no option ''%s''', unknown{1});
  end
  steps = whole(reals(steps, 'the steps', [1 1]), 'the steps', 1, flintmax);
  [conditions, shown, loop.problem] = job_tables(problem, given, 0, steps + loop.horizon - 1);
  conditions.x0 = reals(x0, 'X0', [problem.system.n 1]);
  conditions = with_hazards(conditions, own, problem);
  options = rmfield(read_options(words, problem.system, {}), {'method', 'metric'});
  for name = fieldnames(options)'
    loop.problem.options.(name{1}) = options.(name{1});
  end
  run = loop_task('simulate', loop, 'steps', steps, 'conditions', conditions, ...
                  'truth', true_system(own.true_plant, problem.system));
  loop.problem.options = problem.options;
  run = report_miss(finish_run(run, loop.problem, shown, 0));
end

function conditions = with_hazards(conditions, own, problem)
  % The noises, the lost frames and the failures. An intensity becomes a sample's covariance.
  system = problem.system;
  design = take_words(struct('process_noise', [], 'loss', [], 'continuous_weights', 0), ...
                      problem.options);
  period = either(design.continuous_weights && system.period > 0, system.period, 1);
  [readings, sensor_noise] = deal(system.n, []);
  if isfield(system, 'bus')
    [readings, sensor_noise] = deal(size(system.bus, 1), system.sensor_noise * system.has_noise);
  end
  conditions = with_noise(conditions, 'process_noise', own, design.process_noise * period, system.n);
  conditions = with_noise(conditions, 'sensor_noise', own, sensor_noise / period, readings);
  loss = either(isempty(own.loss), design.loss, own.loss);
  if ~isempty(loss)
    conditions.loss = reals(loss(:), 'the loss') .* ones(either(isscalar(loss), system.m, 1), 1);
  end
  if ~isempty(own.fail)
    conditions.fails_at = whole(own.fail(:), 'the step of a failure', 1, Inf) - 1;
  end
  if ~isempty(own.estimate)
    conditions.estimate = reals(own.estimate, 'the estimate', [system.n 1]);
  end
end

function conditions = with_noise(conditions, name, own, designed, count)
  noise = full(reals(either(isempty(own.(name)), designed, own.(name)), name));
  if isvector(noise) && any(numel(noise) == [1 count])
    noise = diag(noise(:) .* ones(count, 1));
  end
  if any(noise(:))
    conditions.(name) = full(noise);
  end
end

function system = true_system(plant, model)
  % Matrices are taken as the model's were, and so is a continuous model.
  system = [];
  if isempty(plant)
    return
  end
  words = struct();
  if model.period > 0 && (iscell(plant) || get(plant, 'Ts') == 0)
    words.period = model.period;
  end
  problem = read_plant(either(iscell(plant), plant, {plant}), words);
  system = problem.system;
end

%!test
%! loop = sparsched_controller(0.75, 0.25, 1, 'horizon', 6, 'measured', 1, 'offset_free', 0.2);
%! run = sparsched_simulate(loop, 0, 300, 'reference', 2, 'true_plant', {0.7, 0.2}, 'load', -0.1);
%! assert([run.outputs(end), run.inputs(end), run.offset], [2, 3.5, 0], 1e-6);

%!test
%! % The stated cost of a cycle with lost frames is what a long run gives.
%! r = sparsched(1.1, [1 0.5], 1, 'horizon', 2, 'process_noise', 1, 'loss', [0.2 0.1]);
%! run = sparsched_simulate(sparsched_controller(r), 0, 1e5);
%! assert(run.cost, r.objective, -0.03);
%! run = sparsched_simulate(sparsched_controller(r), 1, 6, 'fail', [3 3]);
%! assert(~any(any(run.inputs(3:end, :))));

%!error <no option 'noise'> sparsched_simulate(sparsched_controller(0.5, 1, 1), 0, 3, 'noise', 1)
