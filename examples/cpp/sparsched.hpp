// RAII handles over libsparsched, with Eigen matrices in and out. C++17; failures throw Error.
#ifndef SPARSCHED_HPP
#define SPARSCHED_HPP

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include <Eigen/Core>
#include <sparsched.h>

namespace sparsched {

class Error : public std::runtime_error {
  public:
    Error(ss_status status, const std::string &message)
        : std::runtime_error(message.empty() ? ss_status_string(status) : message),
          status_(status) {
    }
    [[nodiscard]] ss_status status() const noexcept {
        return status_;
    }

  private:
    ss_status status_;
};

namespace detail {

template <typename T, void (*Destroy)(T *)> struct Deleter {
    void operator()(T *handle) const noexcept {
        Destroy(handle);
    }
};
template <typename T, void (*Destroy)(T *)> using Handle = std::unique_ptr<T, Deleter<T, Destroy>>;

inline void require(bool condition, const char *message) {
    if (!condition)
        throw Error(SS_ERROR_ARGUMENT, message);
}

inline std::size_t size(Eigen::Index count) {
    return static_cast<std::size_t>(count);
}

} // namespace detail

// Scratch memory. Pass one to calls that repeat, and they reuse it.
class Workspace {
  public:
    Workspace() {
        ss_workspace *raw = nullptr;
        check(ss_workspace_create(&raw));
        handle_.reset(raw);
    }
    void set_limit(std::size_t bytes) const {
        check(ss_workspace_set_limit(get(), bytes));
    }
    [[nodiscard]] std::size_t peak() const {
        return ss_workspace_peak(get());
    }
    [[nodiscard]] ss_workspace *get() const {
        return handle_.get();
    }
    void check(ss_status status) const {
        if (status != SS_OK)
            throw Error(status, ss_workspace_message(get()));
    }

  private:
    detail::Handle<ss_workspace, ss_workspace_destroy> handle_;
};

class Schedule {
  public:
    explicit Schedule(ss_schedule *owned) : handle_(owned) {
    }
    [[nodiscard]] std::size_t horizon() const {
        return ss_schedule_horizon(get());
    }
    [[nodiscard]] std::vector<std::size_t> step(std::size_t k) const {
        std::size_t count = 0;
        const std::size_t *actuators = ss_schedule_step(get(), k, &count);
        detail::require(actuators != nullptr, "the step is past the horizon");
        return {actuators, actuators + count};
    }
    [[nodiscard]] double energy() const {
        return ss_schedule_energy(get());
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
    [[nodiscard]] bool is_optimal() const {
        return ss_schedule_is_optimal(get()) != 0;
    }
    [[nodiscard]] const ss_schedule *get() const {
        return handle_.get();
    }

  private:
    detail::Handle<ss_schedule, ss_schedule_destroy> handle_;
};

class Options {
  public:
    Options() {
        ss_options *raw = nullptr;
        check(ss_options_create(&raw));
        handle_.reset(raw);
    }
    Options &horizon(std::size_t steps) {
        return check(ss_options_set_horizon(get(), steps));
    }
    Options &metric(ss_metric metric) {
        return check(ss_options_set_metric(get(), metric));
    }
    Options &effort(double effort) {
        return check(ss_options_set_effort(get(), effort));
    }
    Options &gap(double gap) {
        return check(ss_options_set_gap(get(), gap));
    }
    Options &seed(std::uint64_t seed) {
        return check(ss_options_set_seed(get(), seed));
    }
    Options &threads(std::size_t count) {
        return check(ss_options_set_threads(get(), count));
    }
    Options &time_limit(double seconds) {
        return check(ss_options_set_time_limit(get(), seconds));
    }
    Options &start(const Schedule &from) {
        return check(ss_options_set_start(get(), from.get()));
    }
    Options &budgets(const std::vector<std::size_t> &each) {
        return check(ss_options_set_budgets(get(), each.size(), each.data()));
    }
    Options &costs(const Eigen::VectorXd &each) {
        return check(ss_options_set_costs(get(), detail::size(each.size()), each.data()));
    }
    // A row for each step, true where the actuator is available.
    Options &mask(const Eigen::Matrix<bool, Eigen::Dynamic, Eigen::Dynamic> &available) {
        using Table = Eigen::Matrix<unsigned char, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
        const Table table = available.cast<unsigned char>();
        return check(ss_options_set_mask(get(), detail::size(table.rows()),
                                         detail::size(table.cols()), table.data()));
    }
    // For the setters that are not wrapped here.
    [[nodiscard]] ss_options *get() const {
        return handle_.get();
    }

  private:
    Options &check(ss_status status) {
        if (status != SS_OK)
            throw Error(status, ss_options_message(get()));
        return *this;
    }
    detail::Handle<ss_options, ss_options_destroy> handle_;
};

// Any Eigen matrix, block or expression converts to the arguments here.
class System {
  public:
    // A period above 0 samples continuous A and B with a zero-order hold.
    System(const Eigen::MatrixXd &a, const Eigen::MatrixXd &b, double period = 0) {
        detail::require(a.rows() == a.cols() && b.rows() == a.rows(),
                        "A must be square, and B must have as many rows");
        const Workspace ws;
        const std::size_t n = detail::size(b.rows());
        const std::size_t m = detail::size(b.cols());
        ss_system *raw = nullptr;
        ws.check(period == 0 ? ss_system_create_from_arrays(n, m, a.data(), b.data(), SS_COL_MAJOR,
                                                            ws.get(), &raw)
                             : ss_system_create_continuous_from_arrays(
                                   n, m, a.data(), b.data(), SS_COL_MAJOR, period, ws.get(), &raw));
        handle_.reset(raw);
    }
    [[nodiscard]] Eigen::Index states() const {
        return static_cast<Eigen::Index>(ss_system_states(get()));
    }
    [[nodiscard]] Eigen::Index actuators() const {
        return static_cast<Eigen::Index>(ss_system_actuators(get()));
    }
    [[nodiscard]] std::size_t reachable_dimension(const Workspace &ws = {}) const {
        std::size_t dimension = 0;
        ws.check(ss_reachable_dimension(get(), ws.get(), &dimension));
        return dimension;
    }
    [[nodiscard]] Schedule schedule(std::size_t sparsity, const Options &options = {},
                                    ss_method method = SS_METHOD_OPTIMIZE,
                                    const Workspace &ws = {}) const {
        ss_schedule *raw = nullptr;
        ws.check(ss_schedule_by_method(get(), method, sparsity, options.get(), ws.get(), &raw));
        return Schedule(raw);
    }
    [[nodiscard]] Eigen::MatrixXd gramian(const Schedule &schedule,
                                          const Workspace &ws = {}) const {
        Eigen::MatrixXd w(states(), states());
        ws.check(ss_schedule_gramian(schedule.get(), get(), ws.get(), w.data()));
        return w;
    }
    [[nodiscard]] const ss_system *get() const {
        return handle_.get();
    }

  private:
    detail::Handle<ss_system, ss_system_destroy> handle_;
};

class Steering {
  public:
    Steering(const System &system, const Schedule &schedule)
        : states_(system.states()),
          inputs_(system.actuators(), static_cast<Eigen::Index>(schedule.horizon())) {
        const Workspace scratch;
        ss_steering *raw = nullptr;
        scratch.check(ss_steering_create(system.get(), schedule.get(), scratch.get(), &raw));
        handle_.reset(raw);
    }
    // Column k is u(k), valid until the next solve. It allocates nothing for plain vectors.
    const Eigen::MatrixXd &solve(const Eigen::Ref<const Eigen::VectorXd> &x0,
                                 const Eigen::Ref<const Eigen::VectorXd> &xf) {
        detail::require(x0.size() == states_ && xf.size() == states_,
                        "x0 and xf must have a value for each state");
        ws_.check(ss_steering_solve(handle_.get(), x0.data(), xf.data(), ws_.get(), inputs_.data(),
                                    &energy_, &residual_));
        return inputs_;
    }
    [[nodiscard]] double energy() const {
        return energy_;
    }
    [[nodiscard]] double residual() const {
        return residual_;
    }

  private:
    Workspace ws_;
    detail::Handle<ss_steering, ss_steering_destroy> handle_;
    Eigen::Index states_;
    Eigen::MatrixXd inputs_;
    double energy_ = 0;
    double residual_ = 0;
};

} // namespace sparsched

#endif
