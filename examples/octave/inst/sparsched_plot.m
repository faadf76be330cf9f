% AXES = sparsched_plot(RESULT)
%
% Draws a result in the current figure: a schedule or a cycle, a sweep with its bounds, the ranking of
% sparsched_importance, a plan or a simulation. Of those two it shows the outputs against their set
% points, the inputs, any prices, and the first four constraints with their breaches.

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

function label_time(clock, times)
  [~, name] = times_of(clock, 0);
  xlim([times(1), times(end)]);
  if strcmp(name, 'date')
    ticks = times(1:ceil(end / 4):end);
    format = either(times(end) - times(1) > 1, 'dd mmm HH:MM', 'HH:MM');
    set(gca(), 'XTick', ticks, 'XTickLabel', cellstr(datestr(ticks, format)));
  end
  xlabel(name);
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
  first = either(first > 10, first, 1);
  problem = upgraded(result.problem);
  [~, name] = times_of(problem.clock, 0);
  at = @(steps) times_of(problem.clock, steps - ~strcmp(name, 'step'));  % steps count from 1
  patch(at(k(:)' + 0.43 * [-1; 1; 1; -1]), row(:)' + 0.43 * [-1; -1; 1; 1], ...
        [0 0.45 0.7], 'EdgeColor', 'none');
  handle = gca();
  ticks = first:ceil((result.horizon - first + 1) / 10):result.horizon;
  set(handle, 'XTick', at(ticks));
  label_time(problem.clock, at([first - 0.5, first:result.horizon, result.horizon + 0.5]));
  label_rows(result.names, used);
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
  finite = [reshape(values(isfinite(values)), [], 1); loss.objective];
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
  kinds = {'as it stands', 'after replanning'};
  legend(lines, kinds(1:numel(lines)), 'Location', 'southeast');
  use_logarithm(finite, 'XScale');
  label_rows(loss.names, order);
  xlabel('objective without that actuator (an arrow is infinite)');
  handle = gca();
end

function handles = plot_plan(plan)
  % Up to four signals get a panel each. More share one, and many inputs each get a row of it.
  problem = upgraded(plan.problem);
  if ~isfield(plan, 'times')
    shown = struct('reference', plan.reference');
    plan = finish_run(struct('inputs', plan.inputs', 'states', plan.states'), problem, shown, 0);
  end
  [~, ~, inputs] = all_labels(problem, false);
  panels = [shared_out(@(places) draw_outputs(plan, places), numel(plan.output_names)), ...
            shared_out(@(places) draw_inputs(plan, inputs, places), numel(inputs)), ...
            shared_out(@(place) draw_constraint(plan, place), min(4, numel(plan.constraints.names)))];
  if isfield(plan.forecasts, 'fuel')
    panels{end + 1} = @() draw_prices(plan);
  end
  across = 1 + (numel(panels) > 4);
  handles = [];
  for i = 1:numel(panels)
    handles(i) = subplot(ceil(numel(panels) / across), across, i);
    hold('on');
    ylabel(panels{i}(), 'Interpreter', 'none');
    label_time(problem.clock, plan.times);
    if i <= numel(panels) - across
      xlabel('');
    end
  end
end

function panels = shared_out(draw, count)
  % A function for each panel, which draws it and gives its label.
  panels = {@() draw(1:count)};
  if count <= 4
    panels = arrayfun(@(i) @() draw(i), 1:count, 'UniformOutput', false);
  end
end

function label = draw_outputs(plan, places)
  plot(plan.times(2:end), plan.reference(:, places), ':', 'Color', [0.4 0.4 0.4]);
  label = sprintf('%d outputs', numel(places));
  if isscalar(places)
    label = plan.output_names{places};
    draw_ends(plan.times(2:end), plan.reference(:, places) + ...
              ends_of(plan, {'band_lower', 'band_upper'}, places));
  end
  set(gca(), 'ColorOrderIndex', 1);
  plot(plan.times, plan.outputs(:, places), 'LineWidth', 1.5);
end

function label = draw_inputs(plan, names, places)
  label = '';
  if isscalar(places)
    label = names{places};
    draw_ends(plan.times(1:end - 1), ends_of(plan, {'lower_limits', 'upper_limits'}, places));
    stairs(plan.times, plan.inputs([1:end, end], places), 'Color', [0 0.45 0.7], 'LineWidth', 1.5);
    return
  end
  for j = places
    u = plan.inputs([1:end, end], j);
    [least, most] = deal(min([0; u]), max([0; u]));
    stairs(plan.times, j + 0.4 - 0.8 * (u - least) / max(most - least, realmin), 'Color', [0 0.45 0.7]);
  end
  label_rows(names, places);
end

function label = draw_constraint(plan, place)
  own = plan.constraints;
  times = plan.times((1:end - 1) + ~own.early(place));
  broken = abs(plan.breaches(:, place)) > 1e-6 * max(abs(own.values(:, place)));
  draw_ends(times, [own.lower(:, place), own.upper(:, place)]);
  plot(times, own.values(:, place), 'Color', [0 0.45 0.7], 'LineWidth', 1.5);
  plot(times(broken), own.values(broken, place), 'x', 'Color', [0.8 0 0]);
  label = own.names{place};
end

function label = draw_prices(plan)
  stairs(plan.times, plan.forecasts.fuel([1:end, end], :), 'LineWidth', 1.5);
  label = 'prices';
end

function ends = ends_of(plan, names, place)
  % A column for each of these options or forecasts, with a row for each step.
  own = take_words(take_words(cell2struct({[]; []}, names(:)), plan.options), plan.forecasts);
  ends = NaN(size(plan.inputs, 1), 2);
  for i = find(~structfun(@isempty, own))'
    ends(:, i) = own.(names{i})(:, place);
  end
end

function draw_ends(times, ends)
  ends(isinf(ends)) = NaN;
  plot(times, ends, '--', 'Color', [0.84 0.37 0]);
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
