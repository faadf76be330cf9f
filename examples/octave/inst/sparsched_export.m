% COST = sparsched_export(R, 'loop.c')
% sparsched_export(LOOP, 'loop.fmu', 'single', true)
%
% Writes the controller of a cycle R, a LOOP of sparsched_controller, or the planner that made a PLAN of
% sparsched_plan. A file that ends in .c gets freestanding C, with the header beside it, and one that
% ends in .fmu an FMI 2.0 co-simulation unit. With 'single' it is in float. COST is a cycle's mean cost
% per step with the gains as they are written.

function cost = sparsched_export(result, path, varargin)
  [rest, own] = take_names(varargin, {'single'});
  if ~isstruct(result) || ~isfield(result, 'problem') || ~ischar(path) || ~isempty(rest)
    refuse('give a cycle, a loop or a plan, then a file, and at most ''single''');
  end
  [folder, name, ending] = fileparts(path);
  if ~any(strcmp(ending, {'.c', '.fmu'}))
    refuse('name the source of the exported code, as loop.c, or a unit, as loop.fmu');
  end
  given = {'name', name, 'labels', {all_labels(result.problem, true)}, 'origin', 'a model in Octave', ...
           'single', read_switch(either(isempty(own.single), 0, own.single), 'single'), ...
           'unit', double(strcmp(ending, '.fmu'))};
  if isfield(result, 'design')
    made = loop_task('export', result, given{:});
  elseif isfield(result, 'weights')
    use = along(result);
    made = use('export', given{:});
  elseif isfield(result, 'sparsity')
    made = call('export', result.problem, 'sparsity', result.sparsity, ...
                'planner', double(~isfield(result.problem.system, 'bus')), given{:});
  else
    refuse('give the loop itself, and not its simulation');
  end
  if strcmp(ending, '.fmu')
    write_file(path, made.unit);
  else
    write_file(fullfile(folder, [name '.h']), made.header);
    write_file(path, made.source);
  end
  cost = made.cost;
end

function write_file(path, bytes)
  file = fopen(path, 'w');
  if file < 0 || fwrite(file, bytes) < numel(bytes) || fclose(file) ~= 0
    refuse('%s cannot be written', path);
  end
end

%!test
%! path = [tempname() '.c'];
%! r = sparsched([0.9 0.2; 0 1.05], eye(2), 1, 'state_weight', 1, 'hold', 2);
%! assert(sparsched_export(r, path, 'single', true), r.objective, -1e-6);
%! [~, plan] = sparsched_plan(0.5, 1, 1, 1, 'limits', [0 1]);
%! sparsched_export(plan, path);
%! assert(system(['cc -Wall -Werror -fsyntax-only ' path]), 0);
%! delete(path, [path(1:end - 1) 'h']);

%!test
%! path = [tempname() '.fmu'];
%! sparsched_export(sparsched_controller(0.5, 1, 1, 'measured', 2, 'names', {'valve'}), path);
%! assert(strncmp(fileread(path), 'PK', 2) && ~isempty(strfind(fileread(path), 'valve')));
%! delete(path);
