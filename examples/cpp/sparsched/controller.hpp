// The controller of a cycle, and the one that plans at each step.
#ifndef SPARSCHED_CONTROLLER_HPP
#define SPARSCHED_CONTROLLER_HPP

#include "planner.hpp"

namespace sparsched {

// A cycle's controller as a linear system, from its measurements and its reference to its commands.
struct StateSpace {
    Eigen::MatrixXd a, b, c, d;
};

// A whole loop: its filter, a cycle's gains or the planner, the held values and the delay line. A
// step allocates nothing.
class Controller {
  public:
    Controller(const System &system, const Schedule &cycle, const Workspace &ws = {})
        : handle_(ws.output<ss_controller *>(ss_controller_create, system.get(), cycle.get())),
          n_(system.states()), q_(system.bus_sensors()), p_(system.outputs()),
          u_(system.actuators()) {
    }
    // One that plans at each step. The system's sensors take no slots.
    Controller(const System &system, std::size_t sparsity, const Options &options = {},
               const Workspace &ws = {})
        : progress_(options.shared_progress()),
          handle_(ws.output<ss_controller *>(ss_controller_create_predictive, system.get(),
                                             sparsity, options.get())),
          n_(system.states()), q_(system.bus_sensors()), p_(system.outputs()),
          u_(system.actuators()) {
    }

    [[nodiscard]] double cost() const {
        return ss_controller_cost(handle_.get());
    }
    // The commands in force, from the state or the readings. NaN is a lost frame.
    const Eigen::VectorXd &step(const detail::Vector &measured,
                                const detail::Vector &reference = Eigen::VectorXd(),
                                const detail::Vector &disturbance = Eigen::VectorXd()) {
        detail::require(measured.size() == readings(),
                        "measured must have a value for each sensor or, with none, for each state");
        ws_.check(ss_controller_step(handle_.get(), measured.data(), optional(reference),
                                     optional(disturbance), ws_.get(), u_.data()));
        return u_;
    }
    // The same, with a column of each for the steps to come, of which the last holds.
    const Eigen::VectorXd &preview(const detail::Vector &measured,
                                   const detail::Columns &references,
                                   const detail::Columns &disturbances = {}) {
        const Eigen::Index steps =
            std::max({references.cols(), disturbances.cols(), Eigen::Index(1)});
        detail::require(measured.size() == readings(),
                        "measured must have a value for each sensor or, with none, for each state");
        ws_.check(ss_controller_preview(handle_.get(), measured.data(), detail::size(steps),
                                        detail::optional(references, n_, steps),
                                        detail::optional(disturbances, n_, steps), ws_.get(),
                                        u_.data()));
        return u_;
    }
    // Those of the last step. They are to be applied even if it threw SS_ERROR_NOT_FINITE,
    // SS_ERROR_OUT_OF_REACH or SS_ERROR_NONE_FOUND.
    [[nodiscard]] const Eigen::VectorXd &commands() const {
        return u_;
    }
    // After a step: the inputs that were really in force.
    void applied(const detail::Vector &u) {
        detail::require(u.size() == u_.size(), "u must have a value for each actuator");
        ws_.check(ss_controller_applied(handle_.get(), u.data(), ws_.get()));
    }
    // As Planner::forecast().
    void forecast(const char *name, const detail::Columns &values) {
        detail::forecast(planner(), name, values, ws_);
    }
    // The plan of the last step, without its cost.
    [[nodiscard]] Trajectory plan() const {
        const Eigen::Index steps = detail::index(ss_planner_horizon(planner()));
        Trajectory last{detail::Columns(u_.size(), steps), detail::Columns(n_, steps + 1)};
        ws_.check(ss_planner_inputs(planner(), ws_.get(), last.inputs.data()));
        ws_.check(ss_planner_states(planner(), ws_.get(), last.states.data()));
        last.reached = ss_planner_breach(planner(), nullptr, nullptr) == 0;
        return last;
    }
    // All that it remembers. Another of the same design goes on from there.
    [[nodiscard]] std::vector<double> save() const {
        return detail::saved(ss_controller_save, get());
    }
    void restore(const std::vector<double> &state) {
        ws_.check(ss_controller_restore(handle_.get(), state.size(), state.data(), ws_.get()));
    }
    // What it expects the next state to be.
    [[nodiscard]] Eigen::VectorXd prediction() const {
        Eigen::VectorXd x(n_);
        ws_.check(ss_controller_prediction(handle_.get(), ws_.get(), x.data()));
        return x;
    }
    void set_prediction(const detail::Vector &x) {
        ws_.check(ss_controller_set_prediction(handle_.get(), optional(x), ws_.get()));
    }
    // Of so many steps from step k. Those of a whole period give the lifted system.
    [[nodiscard]] StateSpace state_space(std::size_t k, std::size_t steps = 1) const {
        detail::require(steps <= SS_MAX_HORIZON, "the steps are past the limit");
        const Eigen::Index order = detail::index(ss_controller_order(get()));
        const Eigen::Index inputs = detail::index(steps) * (readings() + n_);
        const Eigen::Index outputs = detail::index(steps) * u_.size();
        detail::Table blocks(order + outputs, order + inputs);
        ws_.check(ss_controller_state_space(get(), k, steps, ws_.get(), blocks.data()));
        return {blocks.topLeftCorner(order, order), blocks.topRightCorner(order, inputs),
                blocks.bottomLeftCorner(outputs, order), blocks.bottomRightCorner(outputs, inputs)};
    }
    // Back to the first step, with x or else 0 as the estimate.
    void reset(const detail::Vector &x = Eigen::VectorXd()) {
        ws_.check(ss_controller_reset(handle_.get(), optional(x), ws_.get()));
    }
    [[nodiscard]] Eigen::VectorXd estimate() const {
        Eigen::VectorXd x(n_);
        ws_.check(ss_controller_estimate(handle_.get(), ws_.get(), x.data()));
        return x;
    }
    // A row [K R D] for each actuator, and a row of the filter's gains for each sensor.
    [[nodiscard]] std::pair<detail::Table, detail::Table> gains(std::size_t k) const {
        detail::Table commands(u_.size(), ss_controller_gain_width(handle_.get()));
        detail::Table readings(q_, n_);
        ws_.check(
            ss_controller_gains(handle_.get(), k, ws_.get(), commands.data(), readings.data()));
        return {commands, readings};
    }
    // For the files NAME.h and NAME.c, in float if `single`.
    [[nodiscard]] Export to_c(const std::string &name, bool single = false,
                              const std::vector<std::string> &names = {}) const {
        return exported(ss_controller_export, name, single, names);
    }
    // The same as the unit NAME.fmu.
    [[nodiscard]] Export to_fmu(const std::string &name, bool single = false,
                                const std::vector<std::string> &names = {}) const {
        return exported(ss_controller_export_fmu, name, single, names);
    }
    [[nodiscard]] ss_controller *get() const {
        return handle_.get();
    }

  private:
    template <typename Call>
    Export exported(Call call, const std::string &name, bool single,
                    const std::vector<std::string> &names) const {
        Export files;
        ws_.check(call(handle_.get(), name.c_str(), single ? 1 : 0,
                       detail::labels(names, n_ + u_.size() + q_, p_).data(), nullptr,
                       detail::append_text, &files, ws_.get(), &files.cost));
        return files;
    }
    [[nodiscard]] Eigen::Index readings() const {
        return q_ > 0 ? q_ : n_;
    }
    [[nodiscard]] ss_planner *planner() const {
        ss_planner *own = ss_controller_planner(get());
        detail::require(own != nullptr, "a cycle has no plan and no forecasts; use the planner");
        return own;
    }
    [[nodiscard]] const double *optional(const detail::Vector &x) const {
        detail::require(x.size() == 0 || x.size() == n_,
                        "a vector must have a value for each state");
        return x.size() ? x.data() : nullptr;
    }

    Workspace ws_;
    std::shared_ptr<Options::Progress> progress_;
    detail::Handle<ss_controller, ss_controller_destroy> handle_;
    Eigen::Index n_, q_, p_; // the states, the sensors and the outputs
    Eigen::VectorXd u_;
};

} // namespace sparsched

#endif
