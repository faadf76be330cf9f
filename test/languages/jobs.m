% The jobs of compare.py, in Octave.
pkg load sparsched

function out = run_job(job)
  schedulers = {'optimize', 'greedy', 'time-invariant', 'random-weighted', 'random-unweighted', ...
                'deterministic-weighted', 'deterministic-unweighted'};
  metrics = {'average-energy', 'log-det', 'worst-energy', 'inverse-trace', 'quadratic-cost'};
  [n, m] = deal(job.size(1), job.size(2));
  pages = @(values, rows, columns) permute(reshape(values, columns, rows, []), [2 1 3]);
  flat = @(array) reshape(permute(array, [2 1 3]), 1, []);
  plant = {pages(job.a, n, n), pages(job.b, n, m), job.sparsity};
  if isfield(job, 'sensors')
    plant{2} = pages(job.b, m, n);
  end
  named = {'method', schedulers{job.method + 1}, 'metric', metrics{job.metric + 1}};
  for [value, key] = job
    switch key
      case {'size', 'a', 'b', 'sparsity', 'method', 'metric', 'x0', 'xf', 'track'}
      case 'c', named(end + 1:end + 2) = {'outputs', reshape(value, n, [])'};
      case 'mask', named(end + 1:end + 2) = {key, reshape(value, m, [])'};
      case 'targets', named(end + 1:end + 2) = {key, value + 1};
      case 'cap', named(end + 1:end + 2) = {'max_activations', value};
      case 'fixed', named(end + 1:end + 2) = {'fixed_support', true};
      case 'prior', named(end + 1:end + 2) = {key, reshape(value, n, n)};
      case 'q', named(end + 1:end + 2) = {'state_weight', reshape(value, n, n)};
      case 'v', named(end + 1:end + 2) = {'process_noise', reshape(value, n, n)};
      case 'transition', named(end + 1:end + 2) = {'transitions', {job.x0, job.xf}};
      otherwise, named(end + 1:end + 2) = {key, value};
    end
  end
  if isfield(job, 'track')
    out = [0, sparsched_track(plant{:}, job.x0, job.xf, named{:})'];
    return
  end
  made = sparsched(plant{:}, named{:});
  out = [0, made.objective, made.lower_bound, flat(made.weights)];
  if isfield(job, 'xf')
    out = [out, flat(sparsched_steer(made, job.x0, job.xf))];
  elseif job.metric == 4
    out = [out, flat(sparsched_feedback(made))];
  end
end

statuses = struct('argument', 1, 'notControllable', 6, 'horizonTooShort', 8);
job = struct();
for line = strsplit(strtrim(fileread(getenv('JOBS'))), "\n")
  [key, rest] = strtok(line{1});
  if ~strcmp(key, 'run')
    job.(key) = sscanf(rest, '%f')';
    continue
  end
  try
    out = run_job(job);
  catch refusal
    out = statuses.(strrep(refusal.identifier, 'sparsched:', ''));
  end
  printf('%s\n', sprintf('%.17g ', out));
  job = struct();
end
