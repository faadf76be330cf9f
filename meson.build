project(
  'sparsched',
  'c',
  version: '0.4.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>=1.0.0',
  default_options: ['buildtype=release', 'c_std=c11', 'warning_level=3', 'pkgconfig.relocatable=true'],
)

cc = meson.get_compiler('c')

# Error-free sums and products need every rounding to happen as written.
add_project_arguments('-D_POSIX_C_SOURCE=200809L', '-ffp-contract=off', language: 'c')

# mingw's own printf knows C99's formats, though its compiler checks them as Microsoft's old ones.
if host_machine.system() == 'windows'
  add_project_arguments('-D__USE_MINGW_ANSI_STDIO=1', '-Wno-pedantic-ms-format', language: 'c')
endif

strict = cc.get_supported_arguments(
  '-Wconversion',
  '-Wshadow',
  '-Wcast-qual',
  '-Wstrict-prototypes',
  '-Wmissing-prototypes',
  '-Wformat=2',
  '-Wundef',
  '-Wvla',
)

gsl = dependency('gsl', version: '>=2.6')
libm = cc.find_library('m', required: false)
threads = dependency('threads')
public_include = include_directories('include')

subdir('lib')
if get_option('package') == 'python'
  subdir('examples/python')
endif
if get_option('package') != 'none'
  subdir_done()
endif

subdir('pkgconfig')
install_headers('include/sparsched.h', 'examples/cpp/sparsched.hpp')
install_subdir('examples/cpp/sparsched', install_dir: get_option('includedir'))

# A subproject is the library alone, unless more is asked for.
extras = {}
foreach name : ['cli', 'tests', 'bench']
  extras += {name: get_option(name).disable_auto_if(meson.is_subproject())}
endforeach

subdir('examples')
subdir('test')
subdir('bench')
