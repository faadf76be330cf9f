// A schedule: who is on at each step, and what that costs.
#ifndef SPARSCHED_SCHEDULE_HPP
#define SPARSCHED_SCHEDULE_HPP

#include "basics.hpp"

namespace sparsched {

class Schedule {
  public:
    explicit Schedule(ss_schedule *owned) : handle_(owned) {
    }
    [[nodiscard]] std::size_t horizon() const {
        return ss_schedule_horizon(get());
    }
    [[nodiscard]] std::vector<std::size_t> step(std::size_t k) const {
        return list(ss_schedule_step, k);
    }
    [[nodiscard]] std::vector<double> weights(std::size_t k) const {
        return list(ss_schedule_weights, k);
    }
    [[nodiscard]] double energy() const {
        return ss_schedule_energy(get());
    }
    [[nodiscard]] double energy_error() const {
        return ss_schedule_energy_error(get());
    }
    [[nodiscard]] double objective() const {
        return ss_schedule_objective(get());
    }
    [[nodiscard]] double lower_bound() const {
        return ss_schedule_lower_bound(get());
    }
    [[nodiscard]] double gap() const {
        return ss_schedule_gap(get());
    }
    [[nodiscard]] std::size_t rank() const {
        return ss_schedule_rank(get());
    }
    [[nodiscard]] bool is_optimal() const {
        return ss_schedule_is_optimal(get()) != 0;
    }
    [[nodiscard]] bool was_repaired() const {
        return ss_schedule_was_repaired(get()) != 0;
    }
    // For an ensemble, each member's own objective.
    [[nodiscard]] std::vector<double> members() const {
        std::size_t count = 0;
        const double *first = ss_schedule_members(get(), &count);
        return {first, first + count};
    }
    [[nodiscard]] ss_status stop_reason() const {
        return ss_schedule_stop_reason(get());
    }
    [[nodiscard]] const ss_schedule *get() const {
        return handle_.get();
    }

  private:
    template <typename T>
    std::vector<T> list(const T *(*getter)(const ss_schedule *, std::size_t, std::size_t *),
                        std::size_t k) const {
        std::size_t count = 0;
        const T *first = getter(get(), k, &count);
        detail::require(first != nullptr, "the step is past the horizon");
        return {first, first + count};
    }
    detail::Handle<ss_schedule, ss_schedule_destroy> handle_;
};

} // namespace sparsched

#endif
