if extras['bench'].disabled()
  subdir_done()
endif

# The benchmarks link the shared library, as users do, and OpenBLAS for the baseline alone. GSL's own
# CBLAS must not get ahead of it, so only GSL's headers are used.
library_dep = declare_dependency(
  link_with: libsparsched,
  include_directories: public_include,
  dependencies: [gsl_headers, samples_dep, libm],
)

openblas = dependency('openblas', required: extras['bench'])
if openblas.found()
  executable(
    'sparsched-bench',
    files(
      'baseline.c', 'calls.c', 'feedback.c', 'main.c', 'memory.c', 'plans.c', 'quality.c',
      'released.c', 'rules.c', 'scale.c', 'speed.c', 'studies.c',
      'targets.c', 'threads.c', 'timing.c', 'passes.c',
    'waits.c',
    ),
    c_args: strict + ['-D_GNU_SOURCE'],
    dependencies: [openblas.partial_dependency(link_args: true, links: true), library_dep, threads],
  )
endif

executable(
  'sparsched-paper',
  files('paper/figures.c', 'paper/trials.c'),
  c_args: strict,
  dependencies: [library_dep, threads],
)
