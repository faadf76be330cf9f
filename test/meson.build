samples_dep = declare_dependency(
  link_with: static_library(
    'samples',
    'support/samples.c',
    c_args: '-DSHARED_FOLDER="@0@"'.format(meson.project_source_root() / '..' / 'shared'),
    include_directories: [public_include, private_include],
    dependencies: [readers_dep, gsl_headers],
    build_by_default: false,
  ),
  include_directories: [include_directories('support'), private_include],
  dependencies: readers_dep,
)
