function warn(kind, varargin)
  % Warns, with the identifier sparsched:KIND.
  warning(['sparsched:' kind], ['sparsched: ' varargin{1}], varargin{2:end});
end
