// Plans within limits and constraints.
#ifndef SPARSCHED_PLANNER_HPP
#define SPARSCHED_PLANNER_HPP

#include "export.hpp"
#include "system.hpp"

namespace sparsched {

// A plan, or a run of the closed loop. Column k is for step k.
struct Trajectory {
    detail::Columns inputs, states;
    double cost = 0;     // of a loop, the mean per step
    bool reached = true; // false if an exact end or a hard constraint was missed
};

// The first hard constraint that a plan breaks. The amount is negative below its lower end.
struct Breach {
    std::size_t constraint = 0, step = 0;
    double amount = 0;
};

namespace detail {

inline void forecast(ss_planner *planner, const char *name, const Columns &values,
                     const Workspace &ws) {
    ws.check(ss_planner_forecast(planner, name, size(values.cols()), size(values.rows()),
                                 values.size() != 0 ? values.data() : nullptr, ws.get()));
}

} // namespace detail

// Chooses the actuators and their inputs together. A reference and a disturbance have a column for
// each step, or are empty for zeros.
class Planner {
  public:
    Planner(const System &system, std::size_t sparsity, const Options &options = {},
            const Workspace &ws = {})
        : progress_(options.shared_progress()),
          handle_(
              ws.output<ss_planner *>(ss_planner_create, system.get(), sparsity, options.get())),
          n_(system.states()), m_(system.actuators()), p_(system.outputs()),
          last_(room_for(horizon())) {
    }
    [[nodiscard]] Eigen::Index horizon() const {
        return detail::index(ss_planner_horizon(handle_.get()));
    }
    // It allocates nothing. After SS_ERROR_OUT_OF_REACH, SS_ERROR_NOT_FINITE or
    // SS_ERROR_NONE_FOUND, last() can still be applied.
    const Trajectory &solve(const detail::Vector &x, const detail::Columns &reference = {},
                            const detail::Columns &disturbance = {}) {
        detail::require(x.size() == n_, "x must have a value for each state");
        const ss_status status =
            ss_planner_solve(handle_.get(), x.data(), detail::optional(reference, n_, horizon()),
                             detail::optional(disturbance, n_, horizon()), ws_.get(),
                             last_.inputs.data(), &last_.cost);
        last_.reached = status == SS_OK;
        (void)ss_planner_states(handle_.get(), nullptr, last_.states.data());
        ws_.check(status);
        return last_;
    }
    [[nodiscard]] const Trajectory &last() const {
        return last_;
    }
    // Which are on in the last plan, even at an input of 0. Column k is for step k.
    [[nodiscard]] Eigen::MatrixXi picks() const {
        Eigen::Matrix<unsigned char, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor> on(m_,
                                                                                         horizon());
        ws_.check(ss_planner_picks(handle_.get(), ws_.get(), on.data()));
        return on.cast<int>();
    }
    [[nodiscard]] double work() const {
        return ss_planner_work(handle_.get());
    }
    // A cost that no plan for the last solve is below. It is not for real time.
    double bound() {
        return ws_.output<double>(ss_planner_bound, handle_.get());
    }
    void advance() {
        ss_planner_advance(handle_.get());
    }
    void reset() {
        ss_planner_reset(handle_.get());
    }
    // After an advance: the inputs that were really in force.
    void applied(const detail::Vector &u) {
        detail::require(u.size() == m_, "u must have a value for each actuator");
        ws_.check(ss_planner_applied(handle_.get(), u.data(), ws_.get()));
    }
    // Such as "fuel" or "constraint_lower", with a column for each coming step. An empty table goes
    // back to the options.
    void forecast(const char *name, const detail::Columns &values) {
        detail::forecast(handle_.get(), name, values, ws_);
    }
    [[nodiscard]] std::size_t step() const {
        return ss_planner_step(handle_.get());
    }
    void set_step(std::size_t k) {
        ss_planner_set_step(handle_.get(), k);
    }
    // All that it remembers. Another of the same design goes on from there.
    [[nodiscard]] std::vector<double> save() const {
        return detail::saved(ss_planner_save, handle_.get());
    }
    void restore(const std::vector<double> &state) {
        ws_.check(ss_planner_restore(handle_.get(), state.size(), state.data(), ws_.get()));
    }
    // These three are about the last plan.
    [[nodiscard]] std::optional<Breach> breach() const {
        Breach first;
        first.amount = ss_planner_breach(handle_.get(), &first.constraint, &first.step);
        return first.amount != 0 ? std::optional(first) : std::nullopt;
    }
    [[nodiscard]] ss_status stop_reason() const {
        return ss_planner_stop_reason(handle_.get());
    }
    [[nodiscard]] double replay_error() const {
        return ss_planner_replay_error(handle_.get());
    }
    // The closed loop, under the options' process noise and seed.
    Trajectory simulate(std::size_t steps, const detail::Vector &x0,
                        const detail::Columns &reference = {},
                        const detail::Columns &disturbance = {}, const Options &options = {}) {
        detail::require(x0.size() == n_ && steps <= SS_MAX_COLUMNS,
                        "x0 must have a value for each state, and the steps be within the limit");
        const Eigen::Index count = detail::index(steps);
        Trajectory run = room_for(count);
        const ss_status status = ss_planner_simulate(
            handle_.get(), steps, x0.data(), detail::optional(reference, n_, count),
            detail::optional(disturbance, n_, count), options.get(), ws_.get(), run.states.data(),
            run.inputs.data(), &run.cost);
        run.reached = status == SS_OK;
        ws_.check(status == SS_ERROR_OUT_OF_REACH ? SS_OK : status);
        return run;
    }
    // For the files NAME.h and NAME.c, in float if `single`.
    [[nodiscard]] Export to_c(const std::string &name, bool single = false,
                              const std::vector<std::string> &names = {}) const {
        return exported(ss_planner_export, name, single, names);
    }
    // The same as the unit NAME.fmu.
    [[nodiscard]] Export to_fmu(const std::string &name, bool single = false,
                                const std::vector<std::string> &names = {}) const {
        return exported(ss_planner_export_fmu, name, single, names);
    }

  private:
    template <typename Call>
    Export exported(Call call, const std::string &name, bool single,
                    const std::vector<std::string> &names) const {
        Export files;
        ws_.check(call(handle_.get(), name.c_str(), single ? 1 : 0,
                       detail::labels(names, n_ + m_, p_).data(), nullptr, detail::append_text,
                       &files, ws_.get()));
        return files;
    }
    [[nodiscard]] Trajectory room_for(Eigen::Index steps) const {
        return {detail::Columns::Zero(m_, steps), detail::Columns::Zero(n_, steps + 1)};
    }
    Workspace ws_;
    std::shared_ptr<Options::Progress> progress_;
    detail::Handle<ss_planner, ss_planner_destroy> handle_;
    Eigen::Index n_, m_, p_; // the states, the actuators and the outputs
    Trajectory last_;
};

} // namespace sparsched

#endif
