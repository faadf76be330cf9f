private_include = include_directories('.')

# The BLAS is linked in statically and hidden, so a host's link order cannot change who serves it.
# The linkers of Windows and macOS bind it for good anyway, and there it is GSL's own.
is_sealed = host_machine.system() not in ['windows', 'darwin']
blas = []
blas_name = is_sealed ? get_option('blas') : 'gsl'
if blas_name == 'atlas'
  blas = [
    cc.find_library('cblas', static: true, required: false),
    cc.find_library('atlas', static: true, required: false),
  ]
  if not (blas[0].found() and blas[1].found())
    message('ATLAS\'s libcblas.a and libatlas.a were not found: falling back to OpenBLAS')
    blas_name = 'openblas'
  endif
endif
blas_link_args = ['-l:libcblas.a', '-l:libatlas.a']
if blas_name == 'openblas'
  # The threaded build starts its threads when it is loaded, which a host has not asked for.
  fs = import('fs')
  archive = run_command(
    cc.cmd_array(), '-print-file-name=openblas-serial/libopenblas.a', check: true,
  ).stdout().strip()
  if not fs.is_absolute(archive)
    archive = run_command(
      cc.cmd_array(), '-print-file-name=libopenblas.a', check: true,
    ).stdout().strip()
    assert(fs.is_absolute(archive), 'libopenblas.a was not found (Debian: libopenblas-serial-dev)')
    warning('no serial OpenBLAS was found, and a threaded one starts threads in the host')
  endif
  blas_link_args = [archive]
  blas = [declare_dependency(link_args: blas_link_args)]
endif
summary('BLAS', blas_name)

library_args = strict + ['-DSS_BUILDING_LIBRARY', '-fno-math-errno']
library_args += is_sealed ? ['-fno-semantic-interposition'] : []
# A subproject inherits its host's build type, and unoptimised the library is twelve times slower.
speed = []
if meson.is_subproject() and get_option('always_optimize')
  speed = ['optimization=3']
endif
gsl_headers = gsl.partial_dependency(compile_args: true, includes: true)

kernel_source = files('base/kernels/instantiate.c')
kernel_forms = {'portable': ['-DLANES=2']}
if host_machine.cpu_family() == 'x86_64'
  kernel_forms += {
    'avx2': ['-DLANES=4', '-mavx2', '-mfma'],
    'avx512': ['-DLANES=8', '-mavx512f', '-mavx2', '-mfma'],
  }
elif host_machine.cpu_family() == 'aarch64'
  kernel_forms += {'neon': ['-DLANES=2', '-DNEON']}
endif
# gcc's checks for use after return move locals to a stack that is not aligned for wide vectors.
kernel_args = cc.get_id() == 'gcc' ? ['--param=asan-use-after-return=0'] : []
# On Windows it does not align the stack for them either, and cannot describe the widest registers
# to the unwinder.
if host_machine.system() == 'windows' and cc.get_id() == 'gcc'
  kernel_args += ['-Wa,-muse-unaligned-vector-move', '-fno-asynchronous-unwind-tables']
endif
kernel_objects = []
foreach name, flags : kernel_forms
  kernel_objects += static_library(
    'kernels-' + name,
    kernel_source,
    c_args: [
      library_args, kernel_args, flags, '-DFORM=kernels_' + name, '-DFORM_NAME="' + name + '"',
    ],
    include_directories: private_include,
    gnu_symbol_visibility: 'hidden',
    override_options: speed,
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach

# Exported controllers are this source. Each file comes after those that it needs.
runtime_text_files = []
runtime_sources = []
foreach name : [
  'scalar.h', 'gains.h', 'gains.c', 'work.h', 'rule_set.h', 'rule_set.c', 'rule_moves.h',
  'rule_moves.c', 'rule_window.h', 'rule_window.c', 'rule_search.h', 'rule_search.c',
  'stages.h', 'stages.c', 'pieces.h',
  'recursion.h', 'recursion.c', 'weights.h', 'weights.c', 'barrier.h', 'barrier.c', 'solver.h',
  'solver.c', 'window.h', 'window.c', 'forecast.h', 'forecast.c', 'plan_state.h', 'plan_start.h',
  'plan_start.c', 'plan_proof.h', 'plan_proof.c', 'plan_search.h', 'plan_search.c',
  'plan_ahead.h', 'plan_ahead.c', 'plan.h', 'plan.c', 'plan_steady.h', 'plan_steady.c', 'filter.h', 'filter.c',
  'loop_state.h', 'offset.h', 'offset.c', 'loop.h', 'loop.c',
]
  runtime_text_files += files('runtime' / name)
  if name.endswith('.c')
    runtime_sources += files('runtime' / name)
  endif
endforeach
runtime_text = custom_target(
  'runtime-text',
  input: ['export/embed.py', 'export/fmi_calls.c.in', runtime_text_files],
  output: 'runtime_text.c',
  command: [import('python').find_installation(), '@INPUT0@', '@OUTPUT@', '@INPUT1@', runtime_text_files],
)

# Tests link this copy, whose internal symbols they can see.
internal = static_library(
  'sparsched-internal',
  files(
    'api/analysis.c',
    'api/bounds.c',
    'api/call.c',
    'api/constraint.c',
    'api/controller.c',
    'api/ensemble.c',
    'api/export.c',
    'api/feedback.c',
    'api/forecast.c',
    'api/hardware.c',
    'api/input.c',
    'api/job.c',
    'api/options.c',
    'api/outputs.c',
    'api/planner.c',
    'api/reach.c',
    'api/remedies.c',
    'api/result.c',
    'api/saved_state.c',
    'api/schedule.c',
    'api/schedulers.c',
    'api/series.c',
    'api/simulation.c',
    'api/solve.c',
    'api/attempt.c',
    'api/explain.c',
    'api/status.c',
    'api/steering.c',
    'api/studies.c',
    'api/system.c',
    'api/system_queries.c',
    'api/tracker.c',
    'api/workspace.c',
    'base/arena.c',
    'base/context.c',
    'base/decompose.c',
    'base/dense.c',
    'base/fixed_point.c',
    'base/fpmode.c',
    'base/kernels/kernels.c',
    'base/lbfgs.c',
    'base/linear_operator.c',
    'base/platform.c',
    'base/span.c',
    'base/thread_pool.c',
    'comparison/barrier_sparsifier.c',
    'comparison/comparison.c',
    'comparison/leverage_sampling.c',
    'control/feedback.c',
    'control/feedforward.c',
    'control/filter_design.c',
    'control/law.c',
    'control/law_cost.c',
    'control/offset_design.c',
    'control/own_loop.c',
    'control/predictive.c',
    'control/saved_state.c',
    'control/simulation.c',
    'control/state_space.c',
    'control/step_cost.c',
    'control/steady_state.c',
    'control/steering.c',
    'control/tracker.c',
    'cycle/enumeration.c',
    'cycle/greedy.c',
    'cycle/moves.c',
    'cycle/objective.c',
    'cycle/state.c',
    'cycle/relaxed.c',
    'cycle/supports.c',
    'energy/decayed_steps.c',
    'energy/enumeration.c',
    'energy/last_steps.c',
    'energy/leverage.c',
    'energy/move_scores.c',
    'energy/moves.c',
    'energy/objective.c',
    'energy/tail.c',
    'energy/relaxed.c',
    'energy/spectral.c',
    'energy/support_bound.c',
    'energy/support_dual.c',
    'energy/support_tables.c',
    'ensemble/first.c',
    'ensemble/moves.c',
    'ensemble/objective.c',
    'ensemble/relaxed.c',
    'ensemble/supports.c',
    'export/archive.c',
    'export/entry_points.c',
    'export/export.c',
    'export/export_header.c',
    'export/fmi_unit.c',
    'export/frame.c',
    'export/loop_tables.c',
    'export/printer.c',
    'gramian/extended_columns.c',
    'gramian/extended_precision.c',
    'gramian/factor.c',
    'gramian/formed.c',
    'gramian/judge.c',
    'gramian/metric.c',
    'gramian/numerical_rank.c',
    'gramian/prior.c',
    'gramian/rounding_error.c',
    'greedy/algorithm1.c',
    'greedy/epsilon_loop.c',
    'greedy/fixed_support.c',
    'greedy/fixed_support_greedy.c',
    'greedy/forecast.c',
    'greedy/greedy.c',
    'greedy/inverse.c',
    'greedy/scores.c',
    'greedy/shortlist.c',
    'matroid/feasibility.c',
    'matroid/intersection.c',
    'matroid/refusal.c',
    'optimize/bounds/branch_and_bound.c',
    'optimize/bounds/relaxation.c',
    'optimize/optimize.c',
    'optimize/search/anneal.c',
    'optimize/search/block_search.c',
    'optimize/search/exhaustive.c',
    'optimize/search/local_search.c',
    'optimize/search/rank_search.c',
    'optimize/search/support_search.c',
    'optimize/stages.c',
    'planner/bound.c',
    'planner/certificate.c',
    'planner/one_step.c',
    'planner/one_way.c',
    'planner/plan_effort.c',
    'planner/plan_review.c',
    'planner/planner.c',
    'planner/stability.c',
    'planner/slot_bound.c',
    'planner/stage_tables.c',
    'planner/terminal.c',
    'problem/population.c',
    'problem/problem.c',
    'rank/exact_rank.c',
    'rank/rank_test.c',
    'rank/reachable.c',
    'rank/staircase.c',
    'request/constraint_text.c',
    'request/loss.c',
    'request/option_check.c',
    'request/option_store.c',
    'request/option_table.c',
    'request/request.c',
    'riccati/bus.c',
    'riccati/closed_loop.c',
    'riccati/cost.c',
    'riccati/lost_frames.c',
    'riccati/margin.c',
    'riccati/model.c',
    'riccati/periodic.c',
    'riccati/screen.c',
    'riccati/state_prices.c',
    'riccati/step.c',
    'riccati/weights.c',
    'rules/any_rules.c',
    'rules/budget.c',
    'rules/check.c',
    'rules/contradiction.c',
    'rules/round_robin.c',
    'rules/rules.c',
    'rules/run_blocks.c',
    'rules/stated.c',
    'series/resample.c',
    'series/time_text.c',
    'series/times.c',
    'system/column_lookup.c',
    'system/column_norms.c',
    'system/column_products.c',
    'system/columns.c',
    'system/hardware.c',
    'system/leaps.c',
    'system/mass_matrix.c',
    'system/plant.c',
    'system/selection.c',
    'system/spectral_radius.c',
    'system/state_scaling.c',
    'system/weight_integral.c',
    'system/zero_order_hold.c',
  ),
  runtime_sources,
  runtime_text,
  objects: kernel_objects,
  c_args: library_args,
  include_directories: [public_include, private_include],
  dependencies: [gsl_headers, threads],
  gnu_symbol_visibility: 'hidden',
  override_options: speed,
  pic: true,
)
internal_dep = declare_dependency(
  link_with: internal,
  compile_args: '-DSS_STATIC',
  include_directories: [public_include, private_include],
  dependencies: [blas, gsl, libm, threads],
)

# What the libraries and the packages are linked from.
whole = {'sources': [], 'objects': [internal.extract_all_objects(recursive: true)], 'link_args': []}
if is_sealed
  sealed = custom_target(
    'sealed',
    input: internal,
    output: 'sparsched.o',
    command: [
      find_program('seal'), '@OUTPUT@', find_program('objcopy'),
      cc.cmd_array(), '-r', '-nostdlib',
      '-Wl,--whole-archive', '@INPUT@', '-Wl,--no-whole-archive', blas_link_args,
    ],
  )
  whole = {
    'sources': [sealed],
    'objects': [],
    'link_args': ['-Wl,--version-script=' + meson.current_source_dir() / 'sparsched.map'],
  }
endif

# A package has the library inside it, and installs none.
if get_option('package') != 'none'
  subdir_done()
endif

libsparsched = shared_library(
  'sparsched',
  whole['sources'],
  objects: whole['objects'],
  dependencies: [gsl, libm, threads],
  link_args: whole['link_args'],
  link_depends: 'sparsched.map',
  link_language: 'c',
  version: meson.project_version(),
  soversion: 0,
  install: true,
)
# Unsealed, a static library's internal names could clash with a host's.
if is_sealed
  static_library('sparsched', sealed, install: true)
endif

sparsched_dep = declare_dependency(
  link_with: libsparsched,
  include_directories: public_include,
  dependencies: gsl,
)
meson.override_dependency('sparsched', sparsched_dep)
