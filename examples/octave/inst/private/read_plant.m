function [problem, words] = read_plant(plant, words)
  % The gateway's system. It takes its own names out of WORDS.
  if isstruct(plant{1}) && isfield(plant{1}, 'system')  % from sparsched_ensemble
    [problem, words] = read_failures(plant{1}, words);
    return
  end
  if isfield(words, 'period') && ~(reals(words.period, 'the period', [1 1]) > 0)
    refuse('the period must be positive');
  end
  own = struct('period', 0, 'sensors', false, 'outputs', [], 'targets', [], 'mass', [], ...
               'graph', false, 'normalize', false, 'edges_from', [], 'actuators', [], ...
               'names', {{}}, 'state_names', {{}}, 'output_names', {{}});
  [own, words] = take_words(own, words);
  own.stated_period = 0;
  own.sensors = read_switch(own.sensors, 'sensors') ~= 0;
  if isa(plant{1}, 'lti')
    [plant, own] = from_model(ss(plant{1}), own);
  end
  A = read_graph(reals(plant{1}, 'A'), own);
  n = size(A, 1);
  own.state_names = read_names(own.state_names, n, 'state_names');
  if numel(plant) < 2 || isempty(plant{2})
    [plant{2}, own] = own_actuators(own, n);
  elseif ~isempty(own.actuators)
    refuse('give B or ''actuators'', not both');
  end
  B = reals(plant{2}, 'B');
  m = size(B, 2 - own.sensors);
  if n == 0 || size(A, 2) ~= n || size(B, 1 + own.sensors) ~= n || ndims(A) > 3 || ndims(B) > 3
    refuse('A must be square, and B must have as many rows, or C as many columns');
  end
  steps = max(size(A, 3), size(B, 3));
  special = own.sensors || own.period > 0 || ~isempty(own.mass);
  if steps > 1 && (special || ~all(ismember([size(A, 3), size(B, 3)], [1 steps])))
    refuse('a time-varying A and B need as many pages each, and no period, sensors or mass');
  end
  system = struct('n', n, 'm', m, 'p', n, 'steps', steps * (steps > 1), ...
                  'period', double(own.period), 'sensors', own.sensors);
  system.step_time = max(system.period, own.stated_period);
  if issparse(A) && ~special && steps == 1
    system.A = A.';
    system.B = sparse(B).';
  else
    system.A = repmat(full(A), [1 1 steps / size(A, 3)]);
    system.B = repmat(full(B), [1 1 steps / size(B, 3)]);
  end
  if ~isempty(own.mass)
    system.E = reals(own.mass, 'the mass', [n n]);
  end
  if ~isempty(own.mass) && own.sensors
    % Readings are of x itself, so E changes only A.
    alone = struct('n', n, 'm', n, 'A', system.A, 'B', system.A, 'E', system.E);
    divided = call('matrices', struct('system', alone, 'options', struct()));
    system.A = divided.A;
    system.E = [];
  end
  [C, own] = read_outputs(own, n);
  if ~isempty(C)
    system.C = sparse(C).';
    system.p = either(own.sensors, n, size(C, 1));  % sensors must still see every state
  end
  problem = struct('system', system, 'names', {read_names(own.names, m, 'names')}, ...
                   'state_names', {own.state_names}, ...
                   'output_names', {read_names(own.output_names, size(C, 1), 'output_names')});
  [problem, words] = read_hardware(problem, words);
  [problem, words] = read_failures(problem, words);
end

function names = read_names(names, count, what)
  if ~isempty(names) && (~iscellstr(names) || numel(names) ~= count)
    refuse('%s is a cell of %d names', what, count);
  elseif ~isempty(names)
    names = names(:);
  end
end

function places = state_places(given, own, n, what)
  % From numbers, or from a cell of the states' names.
  if iscellstr(given) || ischar(given)
    [known, given] = ismember(cellstr(given), own.state_names);
    if ~all(known)
      refuse('%s name a state that the model does not have', what);
    end
  end
  places = whole(given(:)', what, 1, n);
end

function [B, own] = own_actuators(own, n)
  % Each of the states that are listed, or else each state, has an actuator or a sensor of its own.
  places = 1:n;
  if ~isempty(own.actuators)
    places = state_places(own.actuators, own, n, 'the actuators');
  end
  B = sparse(places, 1:numel(places), 1, n, numel(places));
  B = either(own.sensors, B', B);
  if isempty(own.names) && ~isempty(own.state_names)
    own.names = own.state_names(places);
  end
end

function [problem, words] = read_failures(problem, words)
  if isfield(words, 'failures')
    problem.system.failures = read_aggregate(words.failures, 'failures');
    words = rmfield(words, 'failures');
  end
end

function [plant, own] = from_model(model, own)
  % A sampling time of 0 is continuous. One of -1 is discrete but unstated, and -2 a plain gain.
  [A, B, C, D, E, tsam] = dssdata(model);
  if any(D(:) ~= 0)
    warn('feedthrough', ['the model''s D is not zero, and is left out: ' ...
                         'outputs and readings are taken to be C x alone']);
  end
  if tsam == 0 && own.period == 0
    refuse('the model is continuous; give the ''period'' at which to sample it');
  elseif tsam ~= 0 && own.period > 0 && ~(abs(own.period - tsam) <= 1e-9 * tsam)
    refuse('the model is discrete already, so it takes no period');
  end
  [own.period, own.stated_period] = deal(own.period * (tsam == 0), max(tsam, 0));
  if ~isequal(E, eye(size(A)))
    own.mass = E;
  end
  if isequal(own.outputs, true) && islogical(own.outputs)
    own.outputs = C;
    own.output_names = either(isempty(own.output_names), get(model, 'OutputName'), own.output_names);
  end
  plant = {A, B};
  names = get(model, 'InputName');
  if own.sensors
    plant{2} = C;
    names = get(model, 'OutputName');
  end
  own.names = either(isempty(own.names), names, own.names);
  own.state_names = either(isempty(own.state_names), get(model, 'StateName'), own.state_names);
  if isempty(plant{2})
    refuse('the model has no states, or nothing to schedule');
  end
end

function [C, own] = read_outputs(own, n)
  C = reals(own.outputs, 'the outputs');
  warn_if_places(C, n, 'outputs', 'give ''targets''');
  if ~isempty(C) && (size(C, 2) ~= n || ~ismatrix(C) || ~isempty(own.targets))
    refuse('the outputs need a column for each state, and do not go with targets');
  end
  if islogical(own.targets)
    own.targets = find(reals(own.targets, 'the targets', [n 1]));
  end
  if ~isempty(own.targets)
    places = state_places(own.targets, own, n, 'the targets');
    C = sparse(1:numel(places), places, 1, numel(places), n);
    if isempty(own.output_names) && ~isempty(own.state_names)
      own.output_names = own.state_names(places);
    end
  end
end
