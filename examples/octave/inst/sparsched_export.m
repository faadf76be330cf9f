% COST = sparsched_export(R, 'loop.c')
% sparsched_export(PLAN, 'loop.c', 'single', true)
%
% Writes the controller of a cycle R, or the planner that made a PLAN of sparsched_plan, as
% freestanding C: that file and the header beside it. With 'single' it is in float. COST is a cycle's
% mean cost per step with the gains as they are written.

function cost = sparsched_export(result, path, varargin)
  [rest, own] = take_names(varargin, {'single'});
  if ~isstruct(result) || ~isfield(result, 'problem') || ~ischar(path) || ~isempty(rest)
    refuse('give a result of sparsched or sparsched_plan, a file, and at most ''single''');
  end
  [folder, name, ending] = fileparts(path);
  if ~strcmp(ending, '.c')
    refuse('exported code is two files, so name the source, as loop.c');
  end
  given = {'name', name, 'names', {result.names}, 'origin', 'a model in Octave', ...
           'single', read_switch(merge(isempty(own.single), 0, own.single), 'single')};
  if isfield(result, 'weights')
    use = along(result);
    made = use('export', given{:});
  else
    made = call('export', result.problem, 'sparsity', result.sparsity, given{:});
  end
  for each = {fullfile(folder, [name '.h']), path; made.header, made.source}
    file = fopen(each{1}, 'w');
    if file < 0 || fputs(file, each{2}) < 0 || fclose(file) ~= 0
      refuse('%s cannot be written', each{1});
    end
  end
  cost = made.cost;
end

%!test
%! path = [tempname() '.c'];
%! r = sparsched([0.9 0.2; 0 1.05], eye(2), 1, 'state_weight', 1, 'hold', 2);
%! assert(sparsched_export(r, path, 'single', true), r.objective, -1e-6);
%! [~, plan] = sparsched_plan(0.5, 1, 1, 1, 'limits', [0 1]);
%! sparsched_export(plan, path);
%! assert(system(['cc -Wall -Werror -fsyntax-only ' path]), 0);
%! delete(path, [path(1:end - 1) 'h']);
