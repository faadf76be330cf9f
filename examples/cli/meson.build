# Matrix Market needs no library, and also serves the tests and the benchmarks.
plain_sources = files(
  'platform.c',
  'read/market.c',
  'read/matrix.c',
  'read/number.c',
  'read/source.c',
  'read/text.c',
  'read/utf8.c',
)
plain_readers_dep = declare_dependency(
  link_with: static_library('plain-readers', plain_sources, c_args: strict, build_by_default: false),
  include_directories: include_directories('.'),
  dependencies: libm,
)

containers = []
has_command = true
foreach name : ['zlib', 'libzip', 'expat', 'jansson']
  containers += dependency(name, required: extras['cli'])
  has_command = has_command and containers[-1].found()
endforeach
if not has_command
  if extras['cli'].auto()
    warning('the sparsched command needs zlib, libzip, expat and Jansson, and is left out')
  endif
  subdir_done()
endif

matio = dependency('matio', required: get_option('matio'))
reader_sources = files(
  'read/annotations.c',
  'read/blanks.c',
  'read/blocks.c',
  'read/calendar.c',
  'read/cell_units.c',
  'read/cell_counter.c',
  'read/decimal_mark.c',
  'read/document.c',
  'read/edge_columns.c',
  'read/edge_nodes.c',
  'read/edges.c',
  'read/footer.c',
  'read/foreign.c',
  'read/frames.c',
  'read/grid.c',
  'read/delimited.c',
  'read/json.c',
  'read/layout.c',
  'read/mat.c',
  'read/mat_check.c',
  'read/name_table.c',
  'read/names.c',
  'read/npy.c',
  'read/npz.c',
  'read/numbering.c',
  'read/octave.c',
  'read/packed.c',
  'read/reshape.c',
  'read/saved.c',
  'read/table.c',
  'read/time_columns.c',
  'read/variables.c',
  'read/word_columns.c',
  'read/xlsx.c',
)
readers_dep = declare_dependency(
  link_with: static_library(
    'readers',
    reader_sources + files('cores.c'),
    c_args: strict + (matio.found() ? ['-DHAVE_MATIO'] : []),
    include_directories: public_include,
    dependencies: [matio, containers, gsl_headers],
  ),
  compile_args: matio.found() ? ['-DHAVE_MATIO'] : [],
  dependencies: [plain_readers_dep, matio, containers],
)

if get_option('fuzz')
  fuzz_flags = ['-fsanitize=fuzzer,address,undefined', '-fno-sanitize-recover=all']
  executable(
    'sparsched-fuzz',
    ['fuzz.c', plain_sources, reader_sources],
    c_args: strict + fuzz_flags + ['-DMATRIX_MOST_ENTRIES=100000', '-DSOURCE_MOST_BYTES=1000000'],
    link_args: fuzz_flags,
    dependencies: [libm, containers, sparsched_dep],
  )
endif

# Outside the system's prefix, the installed command finds its library from its own place.
library_dir = get_option('libdir')
if not (library_dir.startswith('/') or get_option('bindir').startswith('/'))
  up = host_machine.system() == 'darwin' ? '@loader_path' : '$ORIGIN'
  foreach part : get_option('bindir').split('/')
    up += '/..'
  endforeach
  library_dir = up + '/' + library_dir
else
  library_dir = get_option('prefix') / library_dir
endif
resources = []
if host_machine.system() == 'windows'
  resources = import('windows').compile_resources('windows.rc', depend_files: 'windows.manifest')
endif
command = executable(
  'sparsched',
  resources,
  files(
    'advise.c',
    'close_loop.c',
    'arguments.c',
    'build_system.c',
    'check.c',
    'exit_code.c',
    'load_columns.c',
    'load_constraints.c',
    'load_ensemble.c',
    'load_hardware.c',
    'load_options.c',
    'read_values.c',
    'load_outputs.c',
    'load_rules.c',
    'load_schedule.c',
    'load_system.c',
    'help.c',
    'main.c',
    'plan.c',
    'progress.c',
    'series.c',
    'session.c',
    'settings.c',
    'simulate.c',
    'steer.c',
    'studies.c',
    'time_limit.c',
    'timeline.c',
    'trajectory.c',
    'write/cells.c',
    'write/chart.c',
    'write/csv.c',
    'write/export.c',
    'write/json.c',
    'write/json_loop.c',
    'write/mat.c',
    'write/output.c',
    'write/plan.c',
    'write/plan_svg.c',
    'write/studies.c',
    'write/studies_svg.c',
    'write/svg.c',
    'write/time_axis.c',
    'write/workbook.c',
  ),
  c_args: strict,
  dependencies: [sparsched_dep, readers_dep],
  install: true,
  install_rpath: get_option('prefix') == '/usr' ? '' : library_dir,
)
install_man('sparsched.1')
