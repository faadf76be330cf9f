function refuse(varargin)
  % Raises the error of a wrong argument.
  error('sparsched:argument', ['sparsched: ' varargin{1}], varargin{2:end});
end
