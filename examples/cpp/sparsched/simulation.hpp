// The simulation of any controller against a true plant.
#ifndef SPARSCHED_SIMULATION_HPP
#define SPARSCHED_SIMULATION_HPP

#include "controller.hpp"

namespace sparsched {

// The names of its conditions and results are those of ss_simulation_set() and
// ss_simulation_result(). Here a table has a column for each step.
class Simulation {
  public:
    // Without a true plant it runs against the controller's own model.
    explicit Simulation(std::size_t steps, const System *truth = nullptr, const Workspace &ws = {})
        : handle_(ws.output<ss_simulation *>(ss_simulation_create, truth ? truth->get() : nullptr,
                                             steps)) {
    }
    Simulation &set(const char *name, const detail::Columns &values) {
        ws_.check(ss_simulation_set(handle_.get(), name, detail::size(values.cols()),
                                    detail::size(values.rows()),
                                    values.size() != 0 ? values.data() : nullptr, ws_.get()));
        return *this;
    }
    // After SS_ERROR_OUT_OF_REACH, SS_ERROR_NONE_FOUND or SS_ERROR_PRECISION there are still
    // results.
    Simulation &run(Controller &controller, const Options &options = {}) {
        ws_.check(ss_simulation_run(handle_.get(), controller.get(), options.get(), ws_.get()));
        return *this;
    }
    [[nodiscard]] detail::Columns result(const char *name) const {
        std::size_t steps = 0;
        std::size_t width = 0;
        const double *values = ss_simulation_result(handle_.get(), name, &steps, &width);
        detail::require(values != nullptr, "the last run has no result of that name");
        return Eigen::Map<const detail::Columns>(values, detail::index(width),
                                                 detail::index(steps));
    }

  private:
    Workspace ws_;
    detail::Handle<ss_simulation, ss_simulation_destroy> handle_;
};

} // namespace sparsched

#endif
