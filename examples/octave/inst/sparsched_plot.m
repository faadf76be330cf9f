% AXES = sparsched_plot(PLAN)
%
% Draws a plan or a loop of sparsched_plan in the current figure: each output against its reference
% and band, and each input against its limits. It shows the first twelve of each.

function handles = sparsched_plot(plan)
  if ~isstruct(plan) || ~all(isfield(plan, {'outputs', 'reference', 'inputs', 'options'}))
    refuse('give the second result of sparsched_plan');
  end
  counts = min(12, [columns(plan.outputs), columns(plan.inputs)]);
  steps = (0:rows(plan.inputs))';
  handles = [];
  clf();
  for i = 1:counts(1)
    handles(end + 1) = subplot(max(counts), 2, 2 * i - 1);
    band = plan.reference(:, i) + finite_ends(plan.options, {'band_lower', 'band_upper'}, i);
    draw(steps(2:end), plan.reference(:, i), band);
    plot(steps, plan.outputs(:, i), 'Color', [0 0.45 0.7], 'LineWidth', 1.5);
    ylabel(sprintf('y_{%d}', i));
  end
  xlabel('step');
  for j = 1:counts(2)
    handles(end + 1) = subplot(max(counts), 2, 2 * j);
    draw(steps([1 end]), [0; 0], ...
         [0; 0] + finite_ends(plan.options, {'lower_limits', 'upper_limits'}, j));
    stairs(steps, plan.inputs([1:end, end], j), 'Color', [0 0.45 0.7], 'LineWidth', 1.5);
    ylabel(sprintf('u_{%d}', j));
  end
  xlabel('step');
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
