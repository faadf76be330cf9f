function result = call(task, problem, varargin)
  % Runs a task of the gateway, with its own arguments as names and values. A task that needs no
  % plant takes [] as its problem.
  if isempty(problem)
    problem = struct('system', struct(), 'options', struct());
  end
  try
    result = gateway(task, problem.system, problem.options, struct(varargin{:}));
  catch failure
    message = with_note(regexprep(failure.message, '^gateway: ', ''));
    error(struct('identifier', failure.identifier, 'message', ['sparsched: ' message]));
  end
  if isfield(result, 'miss')
    result.miss = with_note(result.miss);
  end
  if isfield(result, 'warning')
    warn('notPromised', '%s', with_note(result.warning));
    result = rmfield(result, 'warning');
  end
end

function message = with_note(message)
  places = '(step|state|output|sensor|actuator|row|constraint) \d|[[(]\d';
  if ~isempty(regexp(message, places, 'once')) && isempty(strfind(message, 'from 0'))
    message = [message ' (in this message, places count from 0)'];
  end
end
