% TEXT = sparsched_version()
%
% The version of the library inside the package.

function text = sparsched_version()
  text = gateway();
end

%!assert(sparsched_version(), pkg('list', 'sparsched'){1}.version)
