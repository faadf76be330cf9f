python = import('python').find_installation(pure: false)

# With GSL's few sorting routines linked in too, a wheel needs only the C library.
gsl_archive = cc.find_library('gsl', static: true, required: false)

python.extension_module(
  '_core',
  files(
    'core/call.c', 'core/control.c', 'core/loop.c', 'core/module.c', 'core/planner.c',
    'core/running.c', 'core/schedule.c', 'core/series.c', 'core/simulation.c', 'core/studies.c',
    'core/system.c',
  ),
  whole['sources'],
  objects: whole['objects'],
  c_args: [strict, '-DSS_STATIC'],
  include_directories: public_include,
  dependencies: [
    python.dependency().as_system(), gsl_headers, gsl_archive.found() ? gsl_archive : gsl, libm,
    threads,
  ],
  link_args: is_sealed ? ['-Wl,--version-script=' + meson.current_source_dir() / 'core/exports.map'] : [],
  install: true,
  subdir: 'sparsched',
)

sources = []
foreach name : [
  '__init__.py', '_analysis.py', '_control.py', '_core.pyi', '_draw.py', '_errors.py', '_labels.py',
  '_matrices.py', '_options.py', '_planner.py', '_rules.py', '_saved.py', '_schedule.py',
  '_controller.py', '_export.py', '_placement.py', '_studies.py', '_system.py', 'py.typed',
  '_constraints.py', '_files.py', '_graphs.py', '_job.py', '_predictive.py', '_running.py',
  '_series.py', '_simulation.py', '_trajectory.py',
]
  sources += 'sparsched' / name
endforeach
python.install_sources(sources, subdir: 'sparsched')
