function options = read_options(words, system)
  % The gateway's options, in which whatever has steps has a column for each.
  options = struct('method', 0, 'metric', 0, 'divisor', 10);
  if isfield(words, 'state_weight') || isfield(words, 'process_noise')
    options.metric = 4;
  end
  for each = fieldnames(words)'
    name = each{1};
    value = words.(name);
    switch name
      case {'method', 'metric'}
        known = choices(name);
        if ~ischar(value) || ~any(strcmpi(strrep(value, '_', '-'), known))
          refuse('the %s is one of %s', name, strjoin(known, ', '));
        end
        value = find(strcmpi(strrep(value, '_', '-'), known)) - 1;
      case {'horizon', 'max_activations', 'seed', 'threads', 'memory_limit', 'step'}
        value = whole(reals(value, name, [1 1]), name, strcmp(name, 'step'), flintmax);
      case {'epsilon', 'divisor', 'effort', 'gap', 'time_limit', 'fixed_support', 'weighted'}
        value = reals(value, name, [1 1]);
      case 'budgets'
        value = whole(value(:), name, 0, Inf);
      case 'mask'
        value = reals(value, 'the mask', [size(value, 1), system.m])';
      case 'start'
        value = read_steps(value, system.m);
      case 'costs'
        value = spread(value, name, system.m);
      case 'tolerances'
        value = spread(value, name, system.p);
      case {'prior', 'state_weight', 'process_noise'}
        if isvector(value)
          value = diag(spread(value, name, system.n));
        end
        value = reals(value, name, [system.n, system.n]);
      case 'transitions'
        if ~iscell(value) || numel(value) ~= 2
          refuse('the transitions are {X0, XF}, with a column for each');
        end
        count = max(1, floor(numel(value{2}) / system.p));
        if isempty(value{1})
          value{1} = zeros(system.n, count);
        end
        options.x0 = reals(value{1}, 'X0', [system.n, count]);
        options.xf = reals(value{2}, 'XF', [system.p, count]);
        continue
      case 'progress'
        value = watcher(value);
      otherwise
        refuse('there is no option ''%s''', name);
    end
    options.(name) = value;
  end
end

function value = spread(value, name, count)
  if isscalar(value)
    value = repmat(value, count, 1);
  end
  value = reals(value, name, [count 1]);
end

function callback = watcher(value)
  if isa(value, 'function_handle')
    callback = @(varargin) guarded(value, varargin{:});
  elseif isequal(value, true)
    callback = @show;
  else
    callback = [];
  end
end

function stop = guarded(callback, varargin)
  try
    stop = isequal(callback(varargin{:}), true);
  catch failure
    warning('sparsched:progress', 'sparsched: the progress function failed: %s', failure.message);
    stop = true;
  end
end

function stop = show(fraction, objective, bound)
  fprintf(2, '%3.0f%%  best %-12.6g bound %-12.6g\r', 100 * fraction, objective, bound);
  stop = false;
end
