subdir('cli')

if not extras['cli'].disabled()
  examples = {}
  foreach name : ['example', 'rendezvous', 'shared_bus', 'springs']
    examples += {
      name: executable(name, name + '.c', c_args: strict, dependencies: [sparsched_dep, libm]),
    }
  endforeach
endif
