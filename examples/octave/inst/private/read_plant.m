function [problem, words] = read_plant(plant, words)
  % The gateway's system. It takes its own names out of WORDS.
  if isstruct(plant{1}) && isfield(plant{1}, 'system')  % from sparsched_ensemble
    [problem, words] = read_failures(plant{1}, words);
    return
  end
  own = struct('period', 0, 'sensors', false, 'outputs', [], 'targets', [], 'mass', []);
  for name = reshape(intersect(fieldnames(own), fieldnames(words)), 1, [])
    own.(name{1}) = words.(name{1});
    words = rmfield(words, name{1});
    if strcmp(name{1}, 'period') && ~(reals(own.period, 'the period', [1 1]) > 0)
      refuse('the period must be positive');
    end
  end
  own.sensors = read_switch(own.sensors, 'sensors') ~= 0;
  problem.names = {};
  if isa(plant{1}, 'lti')
    [plant, own, problem.names] = from_model(ss(plant{1}), own);
  end
  A = reals(plant{1}, 'A');
  n = size(A, 1);
  if numel(plant) < 2 || isempty(plant{2})
    plant{2} = speye(n);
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
  C = read_outputs(own, n);
  if ~isempty(C)
    system.C = sparse(C).';
    system.p = merge(own.sensors, n, size(C, 1));  % sensors must still see every state
  end
  problem.system = system;
  [problem, words] = read_hardware(problem, words);
  [problem, words] = read_failures(problem, words);
end

function [problem, words] = read_failures(problem, words)
  if isfield(words, 'failures')
    problem.system.failures = read_aggregate(words.failures, 'failures');
    words = rmfield(words, 'failures');
  end
end

function [plant, own, names] = from_model(model, own)
  % A sampling time of 0 is continuous. One of -1 is discrete but unstated, and -2 a plain gain.
  [A, B, C, D, E, tsam] = dssdata(model);
  if any(D(:) ~= 0)
    warning('sparsched:feedthrough', ['sparsched: the model''s D is not zero, and is left out: ' ...
                                      'outputs and readings are taken to be C x alone']);
  end
  if tsam == 0 && own.period == 0
    refuse('the model is continuous; give the ''period'' at which to sample it');
  elseif tsam ~= 0 && own.period > 0 && ~(abs(own.period - tsam) <= 1e-9 * tsam)
    refuse('the model is discrete already, so it takes no period');
  end
  own.period = own.period * (tsam == 0);
  if ~isequal(E, eye(size(A)))
    own.mass = E;
  end
  if isequal(own.outputs, true) && islogical(own.outputs)
    own.outputs = C;
  end
  plant = {A, B};
  names = get(model, 'InputName');
  if own.sensors
    plant{2} = C;
    names = get(model, 'OutputName');
  end
  if isempty(plant{2})
    refuse('the model has no states, or nothing to schedule');
  end
end

function C = read_outputs(own, n)
  C = reals(own.outputs, 'the outputs');
  if ~isempty(C) && (size(C, 2) ~= n || ~ismatrix(C) || ~isempty(own.targets))
    refuse('the outputs need a column for each state, and do not go with targets');
  end
  if islogical(own.targets)
    own.targets = find(reals(own.targets, 'the targets', [n 1]));
  end
  if ~isempty(own.targets)
    p = numel(own.targets);
    C = sparse(1:p, whole(own.targets(:)', 'the targets', 1, n), 1, p, n);
  end
end
