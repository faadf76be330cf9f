function found = loop_task(task, loop, varargin)
  % Runs a task of the gateway on the controller of a LOOP.
  if ~isstruct(loop) || ~isfield(loop, 'design')
    refuse('give a loop that this release''s sparsched_controller made');
  end
  found = call(task, loop.problem, loop.design{:}, varargin{:});
end
