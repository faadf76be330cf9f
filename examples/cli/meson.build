# The readers also serve the tests and the benchmarks.
matio = dependency('matio', required: get_option('matio').disable_auto_if(extras['cli'].disabled()))
reader_sources = files(
  'read/grid.c',
  'read/json.c',
  'read/layout.c',
  'read/market.c',
  'read/mat.c',
  'read/matrix.c',
  'read/npy.c',
  'read/number.c',
  'read/saved.c',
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

if get_option('fuzz')
  fuzz_flags = ['-fsanitize=fuzzer,address,undefined', '-fno-sanitize-recover=all']
  executable(
    'sparsched-fuzz',
    ['fuzz.c', reader_sources],
    c_args: strict + fuzz_flags + ['-DMATRIX_MOST_ENTRIES=100000'],
    link_args: fuzz_flags,
    dependencies: libm,
  )
endif

if extras['cli'].disabled()
  subdir_done()
endif

# Outside the system's prefix, the installed command is told where its library is.
library_dir = get_option('prefix') / get_option('libdir')
command = executable(
  'sparsched',
  files(
    'arguments.c',
    'check.c',
    'exit_code.c',
    'load_options.c',
    'load_system.c',
    'main.c',
    'progress.c',
    'settings.c',
    'write/cells.c',
    'write/chart.c',
    'write/csv.c',
    'write/json.c',
    'write/svg.c',
  ),
  c_args: strict,
  dependencies: [sparsched_dep, readers_dep],
  install: true,
  install_rpath: get_option('prefix') == '/usr' ? '' : library_dir,
)
install_man('sparsched.1')
