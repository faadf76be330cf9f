function result = call(task, problem, varargin)
  % Runs a task of the gateway, with its own arguments as names and values.
  try
    result = gateway(task, problem.system, problem.options, struct(varargin{:}));
  catch failure
    message = regexprep(failure.message, '^gateway: ', '');
    if ~isempty(regexp(message, '(step|state|output|sensor|actuator|row) \d|[[(]\d', 'once')) ...
        && isempty(strfind(message, 'from 0'))
      message = [message ' (in this message, places count from 0)'];
    end
    error(struct('identifier', failure.identifier, 'message', ['sparsched: ' message]));
  end
end
