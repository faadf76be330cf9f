function value = reals(value, name, shape)
  % Real doubles. With a shape they are also made full, and a vector may lie either way.
  if ~(isnumeric(value) || islogical(value)) || ~isreal(value)
    refuse('%s must hold real numbers', name);
  end
  value = double(value);
  if nargin < 3
    return
  end
  value = full(value);
  if isvector(value) && any(shape == 1) && numel(value) == prod(shape)
    value = reshape(value, shape);
  elseif ~isequal(size(value), shape)
    refuse('%s is %d by %d, and must be %d by %d', name, size(value, 1), size(value, 2), shape);
  end
end
