// Inputs along a schedule, its gains, and the tracker.
#ifndef SPARSCHED_STEERING_HPP
#define SPARSCHED_STEERING_HPP

#include "system.hpp"

namespace sparsched {

// In these three, a step allocates nothing for plain vectors. A result that is returned by
// reference is valid until the next call.
class Steering {
  public:
    Steering(const System &system, const Schedule &schedule, const Workspace &ws = {})
        : handle_(ws.output<ss_steering *>(ss_steering_create, system.get(), schedule.get())),
          outputs_(system.outputs()), state_(system.states()), energies_(system.actuators()),
          steps_(detail::Columns::Zero(system.actuators(), detail::index(schedule.horizon()))),
          inputs_(steps_) {
    }
    // Column k is u(k).
    const Eigen::MatrixXd &solve(const detail::Vector &x0, const detail::Vector &xf) {
        detail::require(x0.size() == state_.size() && xf.size() == outputs_,
                        "x0 must have a value for each state, and xf for each output");
        const ss_status status = ss_steering_solve(handle_.get(), x0.data(), xf.data(), ws_.get(),
                                                   steps_.data(), &energy_, &residual_);
        inputs_ = steps_;
        ws_.check(status);
        return inputs_;
    }
    // Of the last solve. After SS_ERROR_OUT_OF_REACH they are the nearest.
    [[nodiscard]] const Eigen::MatrixXd &inputs() const {
        return inputs_;
    }
    [[nodiscard]] double energy() const {
        return energy_;
    }
    [[nodiscard]] double residual() const {
        return residual_;
    }
    // The last solve's energy, by actuator.
    const Eigen::VectorXd &energies() {
        ws_.check(ss_steering_energies(handle_.get(), steps_.data(), ws_.get(), energies_.data()));
        return energies_;
    }
    // For sensors: x(0), from readings whose column k is y(k).
    const Eigen::VectorXd &estimate(const Eigen::Ref<const Eigen::MatrixXd> &readings) {
        detail::require(readings.rows() == steps_.rows() && readings.cols() == steps_.cols(),
                        "the readings need a row for each sensor and a column for each step");
        steps_ = readings;
        ws_.check(ss_steering_estimate(handle_.get(), steps_.data(), ws_.get(), state_.data()));
        return state_;
    }

  private:
    Workspace ws_;
    detail::Handle<ss_steering, ss_steering_destroy> handle_;
    Eigen::Index outputs_;
    Eigen::VectorXd state_, energies_;
    detail::Columns steps_;
    Eigen::MatrixXd inputs_;
    double energy_ = 0;
    double residual_ = 0;
};

// May be shared between threads.
class Feedback {
  public:
    using Result = Eigen::Ref<Eigen::VectorXd>;

    Feedback(const System &system, const Schedule &schedule, const Workspace &ws = {})
        : handle_(ws.output<ss_feedback *>(ss_feedback_create, system.get(), schedule.get())),
          n_(system.states()), m_(system.actuators()), sensors_(system.is_of_sensors()) {
    }
    [[nodiscard]] double cost() const {
        return ss_feedback_cost(handle_.get());
    }
    // K, or for sensors L.
    [[nodiscard]] Eigen::MatrixXd gains(std::size_t step) const {
        Eigen::MatrixXd out(sensors_ ? n_ : m_, sensors_ ? m_ : n_);
        run(true, [&](ss_workspace *ws) {
            return ss_feedback_gains(handle_.get(), step, detail::LAYOUT, ws, out.data());
        });
        return out;
    }
    void input(std::size_t step, const detail::Vector &x, Result u) const {
        run(x.size() == n_ && u.size() == m_, [&](ss_workspace *ws) {
            return ss_feedback_input(handle_.get(), step, x.data(), ws, u.data());
        });
    }
    void estimate(std::size_t step, const detail::Vector &x, const detail::Vector &readings,
                  Result out) const {
        run(x.size() == n_ && readings.size() == m_ && out.size() == n_, [&](ss_workspace *ws) {
            return ss_feedback_estimate(handle_.get(), step, x.data(), readings.data(), ws,
                                        out.data());
        });
    }
    // `u` may be empty.
    void predict(std::size_t step, const detail::Vector &x, const detail::Vector &u,
                 Result next) const {
        run(x.size() == n_ && (u.size() == m_ || u.size() == 0) && next.size() == n_,
            [&](ss_workspace *ws) {
                return ss_feedback_predict(handle_.get(), step, x.data(),
                                           u.size() ? u.data() : nullptr, ws, next.data());
            });
    }

  private:
    // Only a failure needs a workspace, for its message.
    template <typename Call> static void run(bool fits, Call call) {
        detail::require(fits, "a vector does not have a value for each state, or actuator");
        if (call(nullptr) == SS_OK)
            return;
        const Workspace ws;
        ws.check(call(ws.get()));
    }
    detail::Handle<ss_feedback, ss_feedback_destroy> handle_;
    Eigen::Index n_, m_;
    bool sensors_;
};

class Tracker {
  public:
    Tracker(const System &system, std::size_t sparsity, const Options &options = {},
            const Workspace &ws = {})
        : handle_(
              ws.output<ss_tracker *>(ss_tracker_create, system.get(), sparsity, options.get())),
          states_(system.states()), outputs_(system.outputs()), u_(system.actuators()) {
    }
    const Eigen::VectorXd &input(const detail::Vector &x, const detail::Vector &reference) {
        detail::require(x.size() == states_ && reference.size() == outputs_,
                        "x must have a value for each state, and the reference for each output");
        ws_.check(
            ss_tracker_input(handle_.get(), x.data(), reference.data(), ws_.get(), u_.data()));
        return u_;
    }
    void set_step(std::size_t step) {
        ss_tracker_set_step(handle_.get(), step);
    }
    // These three are as those of a Controller.
    [[nodiscard]] const Eigen::VectorXd &commands() const {
        return u_;
    }
    [[nodiscard]] std::vector<double> save() const {
        return detail::saved(ss_tracker_save, handle_.get());
    }
    void restore(const std::vector<double> &state) {
        ws_.check(ss_tracker_restore(handle_.get(), state.size(), state.data(), ws_.get()));
    }

  private:
    Workspace ws_;
    detail::Handle<ss_tracker, ss_tracker_destroy> handle_;
    Eigen::Index states_, outputs_;
    Eigen::VectorXd u_;
};

} // namespace sparsched

#endif
