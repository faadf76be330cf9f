# The readers also serve the tests and the benchmarks.
matio = dependency('matio', required: get_option('matio').disable_auto_if(extras['cli'].disabled()))
reader_sources = files(
  'read/grid.c',
  'read/layout.c',
  'read/market.c',
  'read/mat.c',
  'read/matrix.c',
  'read/npy.c',
  'read/number.c',
  'read/table.c',
  'read/text.c',
)
readers_dep = declare_dependency(
  link_with: static_library(
    'readers',
    reader_sources,
    c_args: strict + (matio.found() ? ['-DHAVE_MATIO'] : []),
    dependencies: [matio, libm],
    build_by_default: false,
  ),
  include_directories: include_directories('.'),
  dependencies: [matio, libm],
)
