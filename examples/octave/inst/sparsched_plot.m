% AXES = sparsched_plot(RESULT)
%
% Draws a result in the current figure: a schedule or a cycle, a sweep with its bounds, the ranking of
% sparsched_importance, or a plan or a loop of sparsched_plan. Of a plan it shows the first twelve
% outputs against their references and bands, and the first twelve inputs against their limits.

function handles = sparsched_plot(result)
  kinds = {'weights', @plot_schedule; 'objectives', @plot_sweep; 'ranking', @plot_importance; ...
           'reference', @plot_plan};
  kind = find(isfield(result, kinds(:, 1)), 1);
  if isempty(kind) || isfield(result, 'feedback')
    refuse('give a schedule, a sweep, an importance, or the second result of sparsched_plan');
  end
  clf();
  handles = kinds{kind, 2}(result);
end

function [period, name] = time_axis(result)
  [period, name] = deal(1, 'step');
  if isfield(result, 'problem') && result.problem.system.period > 0
    [period, name] = deal(result.problem.system.period, 'time');
  end
end

function label_rows(names, places)
  % As many as have room.
  labels = arrayfun(@num2str, places, 'UniformOutput', false);
  if ~isempty(names) && ~all(cellfun(@isempty, names))
    labels = names(places);
  end
  shown = 1:ceil(numel(places) / 25):numel(places);
  set(gca(), 'YTick', shown, 'YTickLabel', labels(shown), 'YDir', 'reverse', 'Box', 'on', ...
      'YLim', [0.5, max(1, numel(places)) + 0.5], 'TickLabelInterpreter', 'none');
end

function handle = plot_schedule(result)
  % A long opening at which nothing acts is left out.
  used = find(any(result.weights, 1));
  [k, row] = find(result.weights(:, used));
  first = min([k(:); result.horizon]);
  first = merge(first > 10, first, 1);
  [period, name] = time_axis(result);
  start = merge(strcmp(name, 'time'), -1, 0);  % the first step is at time 0
  patch((k(:)' + start + 0.43 * [-1; 1; 1; -1]) * period, row(:)' + 0.43 * [-1; -1; 1; 1], ...
        [0 0.45 0.7], 'EdgeColor', 'none');
  handle = gca();
  ticks = first:ceil((result.horizon - first + 1) / 10):result.horizon;
  set(handle, 'XLim', ([first - 0.5, result.horizon + 0.5] + start) * period, ...
      'XTick', (ticks + start) * period);
  label_rows(result.names, used);
  xlabel(name);
  title(sprintf('%s %.6g', strrep(result.metric, '-', ' '), result.objective));
end

function use_logarithm(values, scale)
  values = values(isfinite(values));
  if ~isempty(values) && min(values) > 0 && max(values) > 10 * min(values)
    set(gca(), scale, 'log');
  end
end

function handle = plot_sweep(sweep)
  % Against the sparsity, unless there are more horizons. The bounds are dashed.
  [x, curves, names] = deal(sweep.sparsities, sweep.horizons, {'sparsity', 'horizon'});
  [values, bounds] = deal(sweep.objectives, sweep.lower_bounds);
  if numel(curves) > numel(x)
    [x, curves, names, values, bounds] = deal(curves, x, fliplr(names), values', bounds');
  end
  [x, order] = sort(x);
  lines = plot(x, values(order, :), 'o-');
  hold('on');
  for i = 1:numel(lines)
    plot(x, bounds(order, i), '--', 'Color', get(lines(i), 'Color'));
  end
  legend(lines, arrayfun(@(c) sprintf('%s %d', names{2}, c), curves, 'UniformOutput', false));
  use_logarithm(values, 'YScale');
  handle = gca();
  set(handle, 'XTick', unique(x(1:ceil(end / 12):end)));
  xlabel(names{1});
  ylabel('objective, and its bound (dashed)');
end

function handle = plot_importance(loss)
  % A loss that nothing makes up for is an arrow at the right edge.
  order = loss.ranking(1:min(end, 25))';
  values = [loss.as_it_stands(order), loss.replanned(order, :)];
  finite = [values(isfinite(values))(:); loss.objective];
  places = 1:numel(order);
  lines = plot(values, places, 'o');
  hold('on');
  [lost, kind] = find(isinf(values));
  for i = 1:numel(lines)
    set(lines(i), 'MarkerSize', 12 - 4 * i);
    plot(repmat(max(finite) + 0.1 * abs(max(finite)), nnz(kind == i), 1), lost(kind == i), '>', ...
         'Color', get(lines(i), 'Color'), 'MarkerSize', 12 - 4 * i);
  end
  plot([1 1] * loss.objective, [0.5, numel(order) + 0.5], ':', 'Color', [0.4 0.4 0.4]);
  legend(lines, {'as it stands', 'after replanning'}(1:numel(lines)), 'Location', 'southeast');
  use_logarithm(finite, 'XScale');
  label_rows(loss.names, order);
  xlabel('objective without that actuator (an arrow is infinite)');
  handle = gca();
end

function handles = plot_plan(plan)
  [period, name] = time_axis(plan);
  counts = min(12, [columns(plan.outputs), columns(plan.inputs)]);
  steps = (0:rows(plan.inputs))' * period;
  handles = [];
  for i = 1:counts(1)
    handles(end + 1) = subplot(max(counts), 2, 2 * i - 1);
    band = plan.reference(:, i) + finite_ends(plan.options, {'band_lower', 'band_upper'}, i);
    draw(steps(2:end), plan.reference(:, i), band);
    plot(steps, plan.outputs(:, i), 'Color', [0 0.45 0.7], 'LineWidth', 1.5);
    ylabel(sprintf('y_{%d}', i));
  end
  xlabel(name);
  for j = 1:counts(2)
    handles(end + 1) = subplot(max(counts), 2, 2 * j);
    draw(steps([1 end]), [0; 0], ...
         [0; 0] + finite_ends(plan.options, {'lower_limits', 'upper_limits'}, j));
    stairs(steps, plan.inputs([1:end, end], j), 'Color', [0 0.45 0.7], 'LineWidth', 1.5);
    ylabel(sprintf('u_{%d}', j));
  end
  xlabel(name);
end

function ends = finite_ends(options, names, i)
  ends = cellfun(@(name) options.(name)(i), names(isfield(options, names)));
  ends = reshape(ends(isfinite(ends)), 1, []);
end

function draw(steps, middle, ends)
  plot(steps, middle, ':', 'Color', [0.4 0.4 0.4]);
  hold('on');
  if ~isempty(ends)
    plot(steps, ends, '--', 'Color', [0.84 0.37 0]);
  end
  xlim([0, steps(end)]);
end

%!error <second result> sparsched_plot(1)

%!testif ; ~isempty(available_graphics_toolkits())
%! [~, plan] = sparsched_plan(1, [1 -1], 1, 5, 'horizon', 6, 'limits', [0 1], 'bands', [-1 Inf]);
%! window = figure('visible', 'off');
%! assert(numel(sparsched_plot(plan)), 3);
%! close(window);

%!test
%! window = figure('Visible', 'off');
%! r = sparsched(0.5 * eye(2), [1 0 1; 0 1 1], 1, 'horizon', 3, 'period', 0.5);
%! assert(get(get(sparsched_plot(r), 'XLabel'), 'String'), 'time');
%! assert(numel(get(sparsched_plot(sparsched_importance(r)), 'YTick')), 3);
%! assert(get(sparsched_plot(sparsched_sweep(0.5, [1 2 3], 1:3, 1:2)), 'XTick'), 1:3);
%! close(window);
