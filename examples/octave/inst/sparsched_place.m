% [SENSORS, RECONSTRUCT, R] = sparsched_place(BASIS, COUNT, NAME, VALUE, ...)
%
% Chooses COUNT rows of a BASIS, which has a column for each mode, to measure. It minimises the error
% of the modes' coefficients. The names are those of sparsched: 'costs' are the sensors' noise
% variances, and a 'prior' covariance of the coefficients allows fewer sensors than modes.
%
% RECONSTRUCT(Y) takes readings of the chosen sensors alone, with a row for each signal, and gives each
% signal at every row of the basis. R is the schedule of one step, with its bound.

function [sensors, reconstruct, result] = sparsched_place(basis, count, varargin)
  result = sparsched(eye(size(basis, 2)), basis, count, 'sensors', true, 'horizon', 1, varargin{:});
  sensors = result.steps{1};
  % The library's estimate is linear in the readings, so unit readings give its matrix.
  estimator = zeros(numel(sensors), size(basis, 2));
  for i = 1:numel(sensors)
    estimator(i, :) = sparsched_estimate(result, double(1:size(basis, 1) == sensors(i)));
  end
  reconstruct = @(readings) readings * estimator * basis';
end

%!test
%! [sensors, reconstruct] = sparsched_place([1 0; 0.1 0.1; 0 2], 2);
%! assert(sensors, [1 3]);
%! assert(reconstruct([1 4; 0 2]), [1 0.3 4; 0 0.1 2], 1e-12);
