// RAII handles over libsparsched, with Eigen matrices in and out. C++17; failures throw Error.
// sparsched.h states what each call does.
#ifndef SPARSCHED_HPP
#define SPARSCHED_HPP

#include "sparsched/basics.hpp"
#include "sparsched/controller.hpp"
#include "sparsched/export.hpp"
#include "sparsched/options.hpp"
#include "sparsched/planner.hpp"
#include "sparsched/schedule.hpp"
#include "sparsched/simulation.hpp"
#include "sparsched/steering.hpp"
#include "sparsched/system.hpp"
#include "sparsched/workspace.hpp"

#endif
