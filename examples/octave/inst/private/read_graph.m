function A = read_graph(A, own)
  % The plant of an adjacency matrix: I - L/n, or with 'normalize' A / (1 + its spectral radius), less
  % I in continuous time.
  [is_graph, normalize] = deal(read_switch(own.graph, 'graph'), read_switch(own.normalize, 'normalize'));
  if ~is_graph && ~normalize
    if ~isempty(own.edges_from)
      refuse('edges_from is for an adjacency matrix, with ''graph'' or ''normalize''');
    end
    return
  elseif ~ismatrix(A) || size(A, 1) ~= size(A, 2) || (own.period > 0 && ~normalize)
    refuse('a graph gives one square, discrete A; with a period, normalize it');
  end
  [A, n] = deal(sparse(A), size(A, 1));
  if isempty(own.edges_from) && is_graph && ~isequal(A, A')
    warn('direction', ['the adjacency matrix is not symmetric, and entry (i, j) is taken as j acting ' ...
                       'on i; if it is i acting on j, give ''edges_from'', ''rows'', and otherwise ' ...
                       '''columns''']);
  elseif strcmpi(own.edges_from, 'rows')
    A = A';
  elseif ~isempty(own.edges_from) && ~strcmpi(own.edges_from, 'columns')
    refuse('edges_from is ''rows'' or ''columns''');
  end
  if normalize
    A = A / (1 + spectral_radius(A)) - (own.period > 0) * speye(n);
    return
  end
  degrees = sum(A, 2);
  may_grow = any(degrees > n) || any(nonzeros(A) < 0);
  A = speye(n) + (A - spdiags(degrees, 0, n, n)) / n;
  if may_grow && spectral_radius(A) > 1 + 1e-6
    warn('unstable', 'with these weights I - L/n is unstable; scale them, or give ''normalize''');
  end
end

function radius = spectral_radius(A)
  n = size(A, 1);
  alone = struct('n', n, 'm', 1, 'A', A.', 'B', sparse(1, n));
  found = call('spectral_radius', struct('system', alone, 'options', struct()));
  radius = found.answer(1);
end
