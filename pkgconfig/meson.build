# GSL is a public requirement: the header includes its types, and callers allocate them.
import('pkgconfig').generate(
  name: 'sparsched',
  description: 'Sparse actuator scheduling for discrete-time linear systems',
  version: meson.project_version(),
  libraries: ['-L${libdir}', '-lsparsched'],
  libraries_private: ['-lm', '-pthread'],
  requires: 'gsl',
)

cmake_dir = get_option('libdir') / 'cmake' / 'sparsched'
cmake_data = configuration_data({
  'LIBDIR': get_option('prefix') / get_option('libdir'),
  'INCLUDEDIR': get_option('prefix') / get_option('includedir'),
  'CMAKEDIR': get_option('prefix') / cmake_dir,
  'VERSION': meson.project_version(),
  'POINTER_BYTES': cc.sizeof('void *'),
})
foreach name : ['sparschedConfig.cmake', 'sparschedConfigVersion.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    configuration: cmake_data,
    format: 'cmake@',
    install_dir: cmake_dir,
  )
endforeach
