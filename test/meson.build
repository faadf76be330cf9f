samples_dep = declare_dependency(
  link_with: static_library(
    'samples',
    files('support/pursuit.c', 'support/samples.c'),
    c_args: [
      '-DSS_STATIC', '-DSHARED_FOLDER="@0@"'.format(meson.project_source_root() / '..' / 'shared'),
    ],
    include_directories: [public_include, private_include],
    dependencies: [plain_readers_dep, gsl_headers],
    build_by_default: false,
  ),
  include_directories: [include_directories('support'), private_include],
  dependencies: plain_readers_dep,
)

executable(
  'export-record',
  'export/record.c',
  dependencies: [samples_dep, sparsched_dep, libm],
  build_by_default: false,
)

cmocka = dependency('cmocka', required: extras['tests'])
mpfr = dependency('mpfr', required: extras['tests'])
if not (cmocka.found() and mpfr.found())
  subdir_done()
endif

check_dep = declare_dependency(
  link_with: static_library(
    'check',
    files(
      'support/check.c', 'support/duties.c', 'support/exact.c', 'support/mixes.c',
      'support/jobs.c', 'support/loops.c', 'support/oracle.c', 'support/plans.c', 'support/riccati.c',
    ),
    c_args: '-DSS_STATIC',
    include_directories: public_include,
    dependencies: [samples_dep, cmocka, mpfr, gsl_headers],
  ),
  dependencies: [samples_dep, internal_dep, cmocka, mpfr],
)

# The widest form's logic runs on any processor when the compiler splits its vectors.
eight_lanes = static_library(
  'kernels-eight-lanes',
  kernel_source,
  c_args: ['-DLANES=8', '-DFORM=kernels_eight_lanes', '-DFORM_NAME="eight lanes"', '-Wno-psabi'],
  include_directories: private_include,
)

test_args = host_machine.system() == 'windows' ? ['-Wno-format'] : []
test_args += ['-D_GNU_SOURCE', '-DPROJECT_VERSION="@0@"'.format(meson.project_version())]


foreach name : [
  'api/arguments',
  'api/guest',
  'api/host',
  'api/memory',
  'api/remedies',
  'api/threads',
  'base/kernels',
  'cli/cores',
  'cli/readers',
  'comparison/comparison',
  'control/controller',
  'control/feedback',
  'control/lost_frames',
  'control/offset',
  'control/predictive',
  'control/simulation',
  'control/steering',
  'control/tracker',
  'energy/last_steps',
  'gramian/numerics',
  'gramian/shortcuts',
  'greedy/greedy',
  'greedy/guarantees',
  'greedy/large',
  'greedy/shortlist',
  'matroid/budget',
  'matroid/feasibility',
  'matroid/refusal',
  'optimize/bounds',
  'optimize/endings',
  'optimize/optimize',
  'optimize/placements',
  'optimize/swap',
  'planner/constraints',
  'planner/dead_ends',
  'planner/growth',
  'planner/hold',
  'planner/loops',
  'planner/plans',
  'problem/ensembles',
  'problem/features',
  'problem/targets',
  'rank/staircase',
  'riccati/cost',
  'riccati/shortcuts',
  'riccati/units',
  'rules/duties',
  'rules/rules',
  'series/series',
  'system/columns',
  'system/mass_matrix',
  'system/sampling',
  'system/sensors',
]
  of_command = name.startswith('cli/')
  # These look at the host through Linux's own calls, or link the command's readers as it does not.
  needs_linux = of_command or name in ['api/guest', 'api/host']
  if (of_command and not has_command) or (needs_linux and host_machine.system() != 'linux')
    continue
  endif
  test(
    name,
    executable(
      'test-' + name.replace('/', '-'),
      name + '.c',
      c_args: test_args,
      link_with: eight_lanes,
      dependencies: of_command ? [check_dep, readers_dep] : check_dep,
    ),
    timeout: 600,
  )
endforeach

if has_command and not meson.is_cross_build()
  option_table = executable('option-table', 'cli/option_table.c', dependencies: sparsched_dep)
  foreach name : [
    'any_options', 'command', 'constraints', 'endings', 'exports', 'files', 'loops', 'plans',
    'plants', 'rules', 'saved', 'series', 'simulation', 'studies', 'time_limit',
  ]
    test(
      'cli/' + name,
      find_program('python3'),
      args: ['-B', files('cli' / name + '.py'), command, option_table],
      protocol: 'tap',
      timeout: 600,
    )
  endforeach
  foreach name, program : examples
    test(name, program, timeout: 300)
  endforeach
endif
