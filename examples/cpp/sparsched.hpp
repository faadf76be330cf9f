// RAII handles over libsparsched, with Eigen matrices in and out. C++17; failures throw Error.
// sparsched.h states what each call does.
#ifndef SPARSCHED_HPP
#define SPARSCHED_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <memory_resource>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>
#include <Eigen/SparseCore>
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

inline std::string version() {
    return ss_version();
}

namespace detail {

template <typename T, void (*Destroy)(T *)> struct Deleter {
    void operator()(T *handle) const noexcept {
        Destroy(handle);
    }
};
template <typename T, void (*Destroy)(T *)> using Handle = std::unique_ptr<T, Deleter<T, Destroy>>;

using Vector = Eigen::Ref<const Eigen::VectorXd>;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

// MatrixXd's own order is a setting of the user's build, so this one's is stated.
using Columns = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;
using Table = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
constexpr ss_layout LAYOUT = Eigen::MatrixXd::IsRowMajor ? SS_ROW_MAJOR : SS_COL_MAJOR;

// What a progress callback threw, until the library has returned.
inline thread_local std::exception_ptr thrown;

inline void require(bool condition, const char *message) {
    if (!condition)
        throw Error(SS_ERROR_ARGUMENT, message);
}

inline std::size_t size(Eigen::Index count) {
    return static_cast<std::size_t>(count);
}

inline Eigen::Index index(std::size_t count) {
    return static_cast<Eigen::Index>(count);
}

inline std::size_t side(const Eigen::MatrixXd &square) {
    require(square.rows() == square.cols(), "the matrix must be square");
    return size(square.rows());
}

inline std::size_t same_size(const Vector &x, const Vector &y) {
    require(x.size() == y.size(), "the lists must have the same length");
    return size(x.size());
}

// The values of a table that is empty, for zeros, or has these sizes.
inline const double *optional(const Columns &table, Eigen::Index rows, Eigen::Index columns) {
    require(table.size() == 0 || (table.rows() == rows && table.cols() == columns),
            "a reference or disturbance needs a row for each state and a column for each step");
    return table.size() ? table.data() : nullptr;
}

template <typename Matrix> void require_pair(const Matrix &a, Eigen::Index states) {
    require(a.rows() == a.cols() && states == a.rows(),
            "A must be square, and the other matrix must have as many states");
}

struct Rows {
    std::vector<std::size_t> starts{0}, columns;
    std::vector<double> values;
    explicit Rows(const Sparse &m) {
        for (Eigen::Index row = 0; row < m.rows(); row++) {
            for (Sparse::InnerIterator entry(m, row); entry; ++entry) {
                columns.push_back(size(entry.col()));
                values.push_back(entry.value());
            }
            starts.push_back(values.size());
        }
    }
};

} // namespace detail

// Scratch memory. Pass one to calls that repeat, and they reuse it.
class Workspace {
  public:
    Workspace() {
        ss_workspace *raw = nullptr;
        check(ss_workspace_create(&raw));
        handle_.reset(raw);
    }
    // The scratch, and each handle made through it, come from `memory`, which must outlive them.
    explicit Workspace(std::pmr::memory_resource &memory) {
        ss_workspace *raw = nullptr;
        check(ss_workspace_create_with_allocator(allocate, release, &memory, &raw));
        handle_.reset(raw);
    }
    void set_limit(std::size_t bytes) const {
        check(ss_workspace_set_limit(get(), bytes));
    }
    // Watches every call on this workspace whose options have no callback of their own, such as
    // sampling and analysis. It is given the fraction that is done, and returns true to stop the
    // call.
    void set_progress(std::function<bool(double)> callback) {
        progress_ = std::make_unique<std::function<bool(double)>>(std::move(callback));
        check(ss_workspace_set_progress(get(), *progress_ ? report : nullptr, progress_.get()));
    }
    [[nodiscard]] std::size_t peak() const {
        return ss_workspace_peak(get());
    }
    void trim() const {
        ss_workspace_trim(get());
    }
    [[nodiscard]] ss_workspace *get() const {
        return handle_.get();
    }
    void check(ss_status status) const {
        if (detail::thrown)
            std::rethrow_exception(std::exchange(detail::thrown, nullptr));
        if (status != SS_OK)
            throw Error(status, ss_workspace_message(get()));
    }
    // Runs a call whose last arguments are the workspace and one output.
    template <typename T, typename Call, typename... Arguments>
    T output(Call call, Arguments... arguments) const {
        T value{};
        check(call(arguments..., get(), &value));
        return value;
    }

  private:
    static void *allocate(void *memory, std::size_t bytes) noexcept {
        try {
            return static_cast<std::pmr::memory_resource *>(memory)->allocate(bytes);
        } catch (...) {
            return nullptr;
        }
    }
    static void release(void *memory, void *block, std::size_t bytes) noexcept {
        static_cast<std::pmr::memory_resource *>(memory)->deallocate(block, bytes);
    }
    static int report(void *callback, double fraction, double /*objective*/,
                      double /*bound*/) noexcept {
        try {
            return (*static_cast<std::function<bool(double)> *>(callback))(fraction) ? 1 : 0;
        } catch (...) {
            detail::thrown = std::current_exception();
            return 1;
        }
    }

    std::unique_ptr<std::function<bool(double)>> progress_;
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

// A setter of named options returns them, and one of temporary options hands them on.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define SPARSCHED_SETTER(name, parameters, call)                                                   \
    Options &name parameters & {                                                                   \
        return check(call);                                                                        \
    }                                                                                              \
    Options name parameters && {                                                                   \
        return std::move(check(call));                                                             \
    }
// NOLINTEND(bugprone-macro-parentheses)

class Options {
  public:
    // Given the fraction done, the best objective and the bound. True stops the call.
    using Progress = std::function<bool(double, double, double)>;
    using Mask = Eigen::Matrix<bool, Eigen::Dynamic, Eigen::Dynamic>;

    Options() {
        ss_options *raw = nullptr;
        check(ss_options_create(&raw));
        handle_.reset(raw);
    }
    // On the workspace's memory.
    explicit Options(const Workspace &ws)
        : handle_(ws.output<ss_options *>(ss_options_create_with_workspace)) {
    }
    SPARSCHED_SETTER(horizon, (std::size_t steps), ss_options_set_horizon(get(), steps))
    SPARSCHED_SETTER(metric, (ss_metric metric), ss_options_set_metric(get(), metric))
    SPARSCHED_SETTER(epsilon, (double initial, double divisor = 10),
                     ss_options_set_epsilon(get(), initial, divisor))
    SPARSCHED_SETTER(effort, (double effort), ss_options_set_effort(get(), effort))
    SPARSCHED_SETTER(gap, (double gap), ss_options_set_gap(get(), gap))
    SPARSCHED_SETTER(seed, (std::uint64_t seed), ss_options_set_seed(get(), seed))
    SPARSCHED_SETTER(threads, (std::size_t count), ss_options_set_threads(get(), count))
    SPARSCHED_SETTER(time_limit, (double seconds), ss_options_set_time_limit(get(), seconds))
    SPARSCHED_SETTER(start, (const Schedule &from), ss_options_set_start(get(), from.get()))
    SPARSCHED_SETTER(max_activations, (std::size_t count),
                     ss_options_set_max_activations(get(), count))
    SPARSCHED_SETTER(fixed_support, (bool fixed = true), ss_options_set_fixed_support(get(), fixed))
    SPARSCHED_SETTER(weighted, (bool weighted = true), ss_options_set_weighted(get(), weighted))
    SPARSCHED_SETTER(budgets, (const std::vector<std::size_t> &each),
                     ss_options_set_budgets(get(), each.size(), each.data()))
    SPARSCHED_SETTER(costs, (const Eigen::VectorXd &each),
                     ss_options_set_costs(get(), detail::size(each.size()), each.data()))
    SPARSCHED_SETTER(tolerances, (const Eigen::VectorXd &each),
                     ss_options_set_tolerances(get(), detail::size(each.size()), each.data()))
    SPARSCHED_SETTER(prior, (const Eigen::MatrixXd &p),
                     ss_options_set_prior(get(), detail::side(p), p.data()))
    SPARSCHED_SETTER(state_weight, (const Eigen::MatrixXd &q),
                     ss_options_set_state_weight(get(), detail::side(q), q.data()))
    SPARSCHED_SETTER(input_weight, (const Eigen::MatrixXd &r),
                     ss_options_set_input_weight(get(), detail::side(r), r.data()))
    SPARSCHED_SETTER(cross_weight, (const detail::Table &weight),
                     ss_options_set_cross_weight(get(), detail::size(weight.rows()),
                                                 detail::size(weight.cols()), weight.data()))
    SPARSCHED_SETTER(continuous_weights, (bool continuous = true),
                     ss_options_set_continuous_weights(get(), continuous ? 1 : 0))
    SPARSCHED_SETTER(process_noise, (const Eigen::MatrixXd &v),
                     ss_options_set_process_noise(get(), detail::side(v), v.data()))
    // A row for each step, true where the actuator is available.
    SPARSCHED_SETTER(mask, (const Mask &available), set_table(ss_options_set_mask, available))
    // A column for each transition.
    SPARSCHED_SETTER(transitions, (const detail::Columns &starts, const detail::Columns &ends),
                     set_transitions(starts, ends))
    SPARSCHED_SETTER(input_limits, (const detail::Vector &lower, const detail::Vector &upper),
                     ss_options_set_input_limits(get(), detail::same_size(lower, upper),
                                                 lower.data(), upper.data()))
    SPARSCHED_SETTER(fuel, (const detail::Vector &prices),
                     ss_options_set_fuel(get(), detail::size(prices.size()), prices.data()))
    SPARSCHED_SETTER(bands,
                     (const detail::Vector &lower, const detail::Vector &upper,
                      const detail::Vector &weights),
                     ss_options_set_bands(get(),
                                          std::min(detail::same_size(lower, upper),
                                                   detail::same_size(lower, weights)),
                                          lower.data(), upper.data(), weights.data()))
    SPARSCHED_SETTER(terminal_weight, (const Eigen::MatrixXd &weight),
                     ss_options_set_terminal_weight(get(), detail::side(weight), weight.data()))
    // Duty rules. An empty list leaves its rule out.
    using Counts = std::vector<std::size_t>;
    SPARSCHED_SETTER(groups, (const Counts &group),
                     ss_options_set_groups(get(), group.size(), first_of(group)))
    SPARSCHED_SETTER(required, (const Mask &on), set_table(ss_options_set_required, on))
    SPARSCHED_SETTER(add_quota, (const detail::Vector &loads, double least, double most),
                     ss_options_add_quota(get(), detail::size(loads.size()), loads.data(), least,
                                          most))
    SPARSCHED_SETTER(uses, (const Counts &least, const Counts &most),
                     set_pair(ss_options_set_uses, least, most))
    SPARSCHED_SETTER(dwell, (const Counts &on, const Counts &off),
                     set_pair(ss_options_set_dwell, on, off))
    SPARSCHED_SETTER(longest_rest, (const Counts &steps),
                     ss_options_set_longest_rest(get(), steps.size(), first_of(steps)))
    SPARSCHED_SETTER(max_distinct, (std::size_t actuators),
                     ss_options_set_max_distinct(get(), actuators))
    // Any option of the library's table, by name. A list is a column.
    SPARSCHED_SETTER(set, (const char *option, const detail::Table &values),
                     ss_options_set(get(), option, detail::size(values.rows()),
                                    detail::size(values.cols()), values.data()))
    SPARSCHED_SETTER(set, (const char *option, double value),
                     ss_options_set(get(), option, 1, 1, &value))
    // What it throws stops the call, and is thrown from there.
    SPARSCHED_SETTER(progress, (Progress callback), set_progress(std::move(callback)))

    [[nodiscard]] ss_options *get() const {
        return handle_.get();
    }

  private:
    Options &check(ss_status status) {
        if (status != SS_OK)
            throw Error(status, ss_options_message(get()));
        return *this;
    }
    static const std::size_t *first_of(const Counts &list) {
        return list.empty() ? nullptr : list.data();
    }
    template <typename Setter>
    [[nodiscard]] ss_status set_pair(Setter setter, const Counts &x, const Counts &y) const {
        detail::require(x.empty() || y.empty() || x.size() == y.size(),
                        "the lists must have the same length");
        return setter(get(), std::max(x.size(), y.size()), first_of(x), first_of(y));
    }
    template <typename Setter>
    [[nodiscard]] ss_status set_table(Setter setter, const Mask &available) const {
        using Table = Eigen::Matrix<unsigned char, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
        const Table table = available.cast<unsigned char>();
        return setter(get(), detail::size(table.rows()), detail::size(table.cols()), table.data());
    }
    [[nodiscard]] ss_status set_transitions(const detail::Columns &starts,
                                            const detail::Columns &ends) const {
        detail::require(starts.cols() == ends.cols(), "there must be as many starts as ends");
        return ss_options_set_transitions(get(), detail::size(ends.cols()),
                                          detail::size(starts.rows()), detail::size(ends.rows()),
                                          starts.data(), ends.data());
    }
    ss_status set_progress(Progress callback) {
        progress_ = std::make_unique<Progress>(std::move(callback));
        return ss_options_set_progress(get(), *progress_ ? relay : nullptr, progress_.get());
    }
    static int relay(void *callback, double fraction, double objective, double bound) {
        try {
            return (*static_cast<Progress *>(callback))(fraction, objective, bound) ? 1 : 0;
        } catch (...) {
            detail::thrown = std::current_exception();
            return 1;
        }
    }
    detail::Handle<ss_options, ss_options_destroy> handle_;
    std::unique_ptr<Progress> progress_;
};

#undef SPARSCHED_SETTER

// One point of a sweep. Where it has no schedule, the reason says why.
struct SweepPoint {
    std::size_t sparsity, horizon;
    std::optional<Schedule> schedule;
    std::string reason;
};

// The objective without each actuator, which is infinite where nothing works.
struct Importance {
    Eigen::VectorXd as_it_stands, replanned;
};

// The variance of each state's error before each step's readings and after them, with a column for
// each step.
struct FilterError {
    detail::Columns predicted, updated;
};

// A controller or a planner as C. The cost is that of a controller's gains as they are written.
struct Export {
    std::string header, source;
    double cost = 0;
};

struct Guarantee {
    double alpha, beta, bound;
};

// Any Eigen matrix, block or expression converts to the arguments here.
class System {
  public:
    // A period above 0, here and below, samples continuous matrices with a zero-order hold.
    System(const Eigen::MatrixXd &a, const Eigen::MatrixXd &b, double period = 0,
           const Workspace &ws = {}) {
        detail::require_pair(a, b.rows());
        const std::size_t n = detail::size(b.rows());
        const std::size_t m = detail::size(b.cols());
        *this = period == 0 ? make(ws, ss_system_create_from_arrays, n, m, a.data(), b.data(),
                                   detail::LAYOUT)
                            : make(ws, ss_system_create_continuous_from_arrays, n, m, a.data(),
                                   b.data(), detail::LAYOUT, period);
    }
    static System sensors(const Eigen::MatrixXd &a, const Eigen::MatrixXd &c, double period = 0,
                          const Workspace &ws = {}) {
        detail::require_pair(a, c.cols());
        const std::size_t n = detail::size(c.cols());
        const std::size_t m = detail::size(c.rows());
        System made = period == 0 ? make(ws, ss_system_create_sensors_from_arrays, n, m, a.data(),
                                         c.data(), detail::LAYOUT)
                                  : make(ws, ss_system_create_continuous_sensors_from_arrays, n, m,
                                         a.data(), c.data(), detail::LAYOUT, period);
        made.sensors_ = true;
        return made;
    }
    static System with_mass(const Eigen::MatrixXd &e, const Eigen::MatrixXd &a,
                            const Eigen::MatrixXd &b, double period = 0, const Workspace &ws = {}) {
        detail::require_pair(a, b.rows());
        detail::require_pair(a, detail::index(detail::side(e)));
        return make(ws, ss_system_create_with_mass_from_arrays, detail::size(b.rows()),
                    detail::size(b.cols()), e.data(), a.data(), b.data(), detail::LAYOUT, period);
    }
    static System sparse(const detail::Sparse &a, const detail::Sparse &b,
                         const Workspace &ws = {}) {
        detail::require_pair(a, b.rows());
        const detail::Rows x(a);
        const detail::Rows y(b);
        return make(ws, ss_system_create_from_csr, detail::size(b.rows()), detail::size(b.cols()),
                    x.starts.data(), x.columns.data(), x.values.data(), y.starts.data(),
                    y.columns.data(), y.values.data());
    }
    static System time_varying(const std::vector<Eigen::MatrixXd> &a,
                               const std::vector<Eigen::MatrixXd> &b, const Workspace &ws = {}) {
        detail::require(!a.empty() && a.size() == b.size(), "each step needs an A and a B");
        std::vector<double> all_a;
        std::vector<double> all_b;
        for (std::size_t k = 0; k < a.size(); k++) {
            detail::require_pair(a[k], b[0].rows());
            detail::require(b[k].rows() == b[0].rows() && b[k].cols() == b[0].cols(),
                            "each B must have the same shape");
            all_a.insert(all_a.end(), a[k].data(), a[k].data() + a[k].size());
            all_b.insert(all_b.end(), b[k].data(), b[k].data() + b[k].size());
        }
        return make(ws, ss_system_create_time_varying_from_arrays, a.size(),
                    detail::size(b[0].rows()), detail::size(b[0].cols()), all_a.data(),
                    all_b.data(), detail::LAYOUT);
    }
    [[nodiscard]] System with_outputs(const Eigen::MatrixXd &c, const Workspace &ws = {}) const {
        detail::require(c.cols() == states(), "C must have a column for each state");
        return make(ws, ss_system_create_with_outputs_from_arrays, get(), detail::size(c.rows()),
                    c.data(), detail::LAYOUT);
    }
    [[nodiscard]] System with_sparse_outputs(const detail::Sparse &c,
                                             const Workspace &ws = {}) const {
        detail::require(c.cols() == states(), "C must have a column for each state");
        const detail::Rows rows(c);
        return make(ws, ss_system_create_with_outputs_from_csr, get(), detail::size(c.rows()),
                    rows.starts.data(), rows.columns.data(), rows.values.data());
    }
    [[nodiscard]] System with_target_states(const std::vector<std::size_t> &targets,
                                            const Workspace &ws = {}) const {
        return make(ws, ss_system_create_with_target_states, get(), targets.size(), targets.data());
    }

    [[nodiscard]] Eigen::Index states() const {
        return detail::index(ss_system_states(get()));
    }
    [[nodiscard]] Eigen::Index actuators() const {
        return detail::index(ss_system_actuators(get()));
    }
    [[nodiscard]] Eigen::Index outputs() const {
        return detail::index(ss_system_outputs(get()));
    }
    [[nodiscard]] bool is_of_sensors() const {
        return sensors_;
    }
    // The discrete A, and B or for sensors C.
    [[nodiscard]] std::pair<Eigen::MatrixXd, Eigen::MatrixXd>
    matrices(std::size_t step = 0, const Workspace &ws = {}) const {
        Eigen::MatrixXd a(states(), states());
        Eigen::MatrixXd b(sensors_ ? actuators() : states(), sensors_ ? states() : actuators());
        ws.check(ss_system_matrices(get(), step, detail::LAYOUT, ws.get(), a.data(), b.data()));
        return {a, b};
    }
    [[nodiscard]] Eigen::MatrixXd output_matrix(const Workspace &ws = {}) const {
        Eigen::MatrixXd c(outputs(), states());
        ws.check(ss_system_output_matrix(get(), detail::LAYOUT, ws.get(), c.data()));
        return c;
    }
    // Column k of the inputs is u(k), and of the result y(k).
    [[nodiscard]] Eigen::MatrixXd simulate(const detail::Vector &x0, const detail::Columns &inputs,
                                           const Workspace &ws = {}) const {
        detail::require(x0.size() == states() && inputs.rows() == actuators(),
                        "x0 needs a value for each state, and the inputs a row for each actuator");
        detail::Columns path(outputs(), inputs.cols() + 1);
        ws.check(ss_system_simulate(get(), detail::size(inputs.cols()), x0.data(), inputs.data(),
                                    ws.get(), path.data()));
        return path;
    }

    [[nodiscard]] double spectral_radius(const Workspace &ws = {}) const {
        return ws.output<double>(ss_system_spectral_radius, get());
    }
    [[nodiscard]] std::size_t reachable_dimension(const Workspace &ws = {}) const {
        return ws.output<std::size_t>(ss_reachable_dimension, get());
    }
    // In its columns.
    [[nodiscard]] Eigen::MatrixXd unreachable_basis(const Workspace &ws = {}) const {
        detail::Columns basis(outputs(), outputs());
        std::size_t count = 0;
        ws.check(ss_unreachable_basis(get(), ws.get(), basis.data(), &count));
        return basis.leftCols(detail::index(count));
    }
    [[nodiscard]] std::size_t least_sparsity(const Workspace &ws = {}) const {
        return ws.output<std::size_t>(ss_least_sparsity, get());
    }
    [[nodiscard]] std::pair<std::size_t, std::size_t>
    horizon_bounds(std::size_t sparsity, const Workspace &ws = {}) const {
        std::pair<std::size_t, std::size_t> bounds;
        ws.check(ss_horizon_bounds(get(), sparsity, ws.get(), &bounds.first, &bounds.second));
        return bounds;
    }
    [[nodiscard]] std::size_t shortest_horizon(std::size_t sparsity, const Options &options = {},
                                               const Workspace &ws = {}) const {
        return ws.output<std::size_t>(ss_shortest_horizon, get(), sparsity, options.get());
    }
    [[nodiscard]] std::size_t least_sparsity_for_horizon(const Options &options = {},
                                                         const Workspace &ws = {}) const {
        return ws.output<std::size_t>(ss_least_sparsity_for_horizon, get(), options.get());
    }
    [[nodiscard]] double fully_actuated_energy(const Options &options = {},
                                               const Workspace &ws = {}) const {
        return ws.output<double>(ss_fully_actuated_energy, get(), options.get());
    }
    [[nodiscard]] double lower_bound(std::size_t sparsity, const Options &options = {},
                                     const Workspace &ws = {}) const {
        return ws.output<double>(ss_lower_bound, get(), sparsity, options.get());
    }
    [[nodiscard]] Guarantee greedy_guarantee(double epsilon, double optimal_energy,
                                             const Options &options = {},
                                             const Workspace &ws = {}) const {
        Guarantee out{};
        ws.check(ss_greedy_guarantee(get(), options.get(), epsilon, optimal_energy, ws.get(),
                                     &out.alpha, &out.beta, &out.bound));
        return out;
    }
    [[nodiscard]] std::size_t memory_needed(std::size_t sparsity, const Options &options = {},
                                            ss_method method = SS_METHOD_OPTIMIZE,
                                            const Workspace &ws = {}) const {
        return ws.output<std::size_t>(ss_memory_needed, get(), method, sparsity, options.get());
    }

    [[nodiscard]] Schedule schedule(std::size_t sparsity, const Options &options = {},
                                    ss_method method = SS_METHOD_OPTIMIZE,
                                    const Workspace &ws = {}) const {
        ss_schedule *raw = nullptr;
        const ss_status status =
            ss_schedule_by_method(get(), method, sparsity, options.get(), ws.get(), &raw);
        return adopt(raw, status, ws);
    }
    // The state that has these outputs, and that a constant input comes nearest to holding.
    [[nodiscard]] Eigen::VectorXd steady_state(const detail::Vector &y,
                                               const Workspace &ws = {}) const {
        detail::require(y.size() == outputs(), "there must be a value for each output");
        Eigen::VectorXd x(states());
        ws.check(ss_system_steady_state(get(), y.data(), ws.get(), x.data()));
        return x;
    }
    // A direction in which the options' one-way actuators cannot push; empty if there is none.
    [[nodiscard]] Eigen::VectorXd blocked_direction(const Options &options,
                                                    const Workspace &ws = {}) const {
        Eigen::VectorXd direction(outputs());
        int found = 0;
        ws.check(ss_blocked_direction(get(), options.get(), ws.get(), &found, direction.data()));
        return found ? direction : Eigen::VectorXd();
    }
    // A horizon at which a planner reaches an exact end. The last two are one column, or empty.
    [[nodiscard]] std::size_t horizon_to_reach(std::size_t sparsity, const Options &options,
                                               const detail::Vector &x,
                                               const detail::Columns &reference = {},
                                               const detail::Columns &disturbance = {},
                                               const Workspace &ws = {}) const {
        detail::require(x.size() == states(), "x must have a value for each state");
        return ws.output<std::size_t>(ss_horizon_to_reach, get(), sparsity, options.get(), x.data(),
                                      detail::optional(reference, states(), 1),
                                      detail::optional(disturbance, states(), 1));
    }
    // The schedule at the least sparsity that works, and that sparsity.
    [[nodiscard]] std::pair<Schedule, std::size_t>
    schedule_at_least_sparsity(const Options &options = {}, ss_method method = SS_METHOD_OPTIMIZE,
                               const Workspace &ws = {}) const {
        ss_schedule *raw = nullptr;
        std::size_t sparsity = 0;
        const ss_status status =
            ss_schedule_at_least_sparsity(get(), method, options.get(), ws.get(), &sparsity, &raw);
        return {adopt(raw, status, ws), sparsity};
    }
    [[nodiscard]] Schedule round_robin(std::size_t sparsity, const Options &options = {},
                                       const Workspace &ws = {}) const {
        ss_schedule *raw = nullptr;
        const ss_status status =
            ss_schedule_round_robin(get(), sparsity, options.get(), ws.get(), &raw);
        return adopt(raw, status, ws);
    }
    // Throws SS_ERROR_RULE_BROKEN, with a clause for each rule that the schedule breaks.
    void check_rules(const Schedule &schedule, std::size_t sparsity, const Options &options = {},
                     const Workspace &ws = {}) const {
        ws.check(ss_schedule_check_rules(schedule.get(), get(), sparsity, options.get(), ws.get()));
    }
    // Each step's actuators, and their weights unless there are none.
    [[nodiscard]] Schedule evaluate(const std::vector<std::vector<std::size_t>> &steps,
                                    const Options &options = {},
                                    const std::vector<std::vector<double>> &weights = {},
                                    const Workspace &ws = {}) const {
        std::vector<std::size_t> counts;
        std::vector<std::size_t> chosen;
        std::vector<double> flat;
        for (std::size_t k = 0; k < steps.size(); k++) {
            counts.push_back(steps[k].size());
            chosen.insert(chosen.end(), steps[k].begin(), steps[k].end());
            if (weights.empty())
                continue;
            detail::require(weights.size() == steps.size() && weights[k].size() == steps[k].size(),
                            "each actuator of each step needs a weight");
            flat.insert(flat.end(), weights[k].begin(), weights[k].end());
        }
        ss_schedule *raw = nullptr;
        const ss_status status =
            ss_schedule_create(get(), steps.size(), counts.data(), chosen.data(),
                               flat.empty() ? nullptr : flat.data(), options.get(), ws.get(), &raw);
        return adopt(raw, status, ws);
    }
    [[nodiscard]] Eigen::MatrixXd gramian(const Schedule &schedule,
                                          const Workspace &ws = {}) const {
        Eigen::MatrixXd w(outputs(), outputs());
        ws.check(ss_schedule_gramian(schedule.get(), get(), ws.get(), w.data()));
        return w;
    }
    // Those that `holds` marks, or all if it is empty, keep their value while they are not served.
    [[nodiscard]] System with_hold(const std::vector<bool> &holds = {}, std::size_t delay = 0,
                                   const Workspace &ws = {}) const {
        const std::vector<unsigned char> marks(holds.begin(), holds.end());
        detail::require(marks.empty() || detail::index(marks.size()) == actuators(),
                        "holds must have a value for each actuator");
        return make(ws, ss_system_create_with_hold, get(), marks.empty() ? nullptr : marks.data(),
                    delay);
    }
    // The sensors y = C x share a cycle's slots, as choices after the actuators. An empty
    // covariance is I.
    [[nodiscard]] System with_sensors(const Eigen::MatrixXd &c, const Eigen::MatrixXd &noise = {},
                                      const Workspace &ws = {}) const {
        detail::require(c.cols() == states() && (noise.size() == 0 || (noise.rows() == c.rows() &&
                                                                       noise.cols() == c.rows())),
                        "C must have a column for each state, and the noise a row and a column for "
                        "each sensor");
        return make(ws, ss_system_create_with_sensors_from_arrays, get(), detail::size(c.rows()),
                    c.data(), detail::LAYOUT, noise.size() ? noise.data() : nullptr);
    }
    [[nodiscard]] Eigen::Index bus_sensors() const {
        return detail::index(ss_system_sensors(get()));
    }
    // 0 for a plant that was given as discrete.
    [[nodiscard]] double period() const {
        return ss_system_period(get());
    }
    [[nodiscard]] FilterError filter_error(const Schedule &cycle, const Workspace &ws = {}) const {
        FilterError found{detail::Columns(states(), cycle.horizon()),
                          detail::Columns(states(), cycle.horizon())};
        ws.check(ss_schedule_filter_error(cycle.get(), get(), ws.get(), found.predicted.data(),
                                          found.updated.data()));
        return found;
    }

    static System ensemble(const std::vector<std::reference_wrapper<const System>> &members,
                           ss_aggregate aggregate = SS_AGGREGATE_MEAN, const Workspace &ws = {}) {
        std::vector<const ss_system *> handles;
        handles.reserve(members.size());
        for (const System &member : members)
            handles.push_back(member.get());
        return make(ws, ss_system_create_ensemble, handles.size(), handles.data(), aggregate);
    }
    [[nodiscard]] System with_failures(ss_aggregate aggregate = SS_AGGREGATE_WORST,
                                       const Workspace &ws = {}) const {
        return make(ws, ss_system_create_with_failures, get(), aggregate);
    }
    // Every horizon for the first sparsity, then for the second, and so on.
    [[nodiscard]] std::vector<SweepPoint> sweep(const std::vector<std::size_t> &sparsities,
                                                const std::vector<std::size_t> &horizons,
                                                const Options &options = {},
                                                const Workspace &ws = {}) const {
        std::vector<SweepPoint> points(sparsities.size() * horizons.size());
        std::vector<ss_schedule *> made(points.size());
        std::vector<char> reasons(points.size() * SS_REASON_SIZE);
        const ss_status status = ss_schedule_sweep(get(), sparsities.size(), sparsities.data(),
                                                   horizons.size(), horizons.data(), options.get(),
                                                   ws.get(), made.data(), nullptr, reasons.data());
        for (std::size_t i = 0; i < points.size(); i++)
            if (made[i])
                points[i].schedule.emplace(made[i]);
        ws.check(status);
        for (std::size_t i = 0; i < points.size(); i++) {
            points[i].sparsity = sparsities[i / horizons.size()];
            points[i].horizon = horizons[i % horizons.size()];
            points[i].reason = &reasons[i * SS_REASON_SIZE];
        }
        return points;
    }
    // Without options, it goes by those that the schedule remembers.
    [[nodiscard]] Importance importance(const Schedule &schedule, std::size_t sparsity,
                                        bool replan = true, const Options *options = nullptr,
                                        const Workspace &ws = {}) const {
        const Eigen::Index choices = actuators() + bus_sensors();
        Importance found{Eigen::VectorXd(choices), Eigen::VectorXd(replan ? choices : 0)};
        ws.check(ss_schedule_importance(
            schedule.get(), get(), sparsity, options ? options->get() : nullptr, ws.get(),
            found.as_it_stands.data(), replan ? found.replanned.data() : nullptr));
        return found;
    }

    [[nodiscard]] const ss_system *get() const {
        return handle_.get();
    }

  private:
    struct Owned {
        ss_system *raw;
    };
    explicit System(Owned owned) : handle_(owned.raw) {
    }
    template <typename Call, typename... Arguments>
    static System make(const Workspace &ws, Call call, Arguments... arguments) {
        return System(Owned{ws.output<ss_system *>(call, arguments...)});
    }
    static Schedule adopt(ss_schedule *raw, ss_status status, const Workspace &ws) {
        Schedule made(raw);
        ws.check(status);
        return made;
    }
    detail::Handle<ss_system, ss_system_destroy> handle_;
    bool sensors_ = false;
};

namespace detail {

inline int append_text(void *user, ss_export_file file, const char *text,
                       std::size_t length) noexcept {
    try {
        auto *files = static_cast<Export *>(user);
        (file == SS_EXPORT_HEADER ? files->header : files->source).append(text, length);
        return 0;
    } catch (...) {
        thrown = std::current_exception();
        return 1;
    }
}

// With no names, every label is null.
inline std::vector<const char *> labels(const std::vector<std::string> &names, Eigen::Index count) {
    require(names.empty() || index(names.size()) == count,
            "the names are those of the states, then the actuators, and then the sensors");
    std::vector<const char *> pointers(size(count));
    for (std::size_t i = 0; i < names.size(); i++)
        pointers[i] = names[i].c_str();
    return pointers;
}

} // namespace detail

// The whole loop of a cycle: its filter, gains, held values and delay line. A step allocates
// nothing.
class Controller {
  public:
    Controller(const System &system, const Schedule &cycle, const Workspace &ws = {})
        : handle_(ws.output<ss_controller *>(ss_controller_create, system.get(), cycle.get())),
          n_(system.states()), q_(system.bus_sensors()), u_(system.actuators()) {
    }

    [[nodiscard]] double cost() const {
        return ss_controller_cost(handle_.get());
    }
    // The commands in force, from the state or the readings. NaN is a lost frame.
    const Eigen::VectorXd &step(const detail::Vector &measured,
                                const detail::Vector &reference = Eigen::VectorXd(),
                                const detail::Vector &disturbance = Eigen::VectorXd()) {
        detail::require(measured.size() == (q_ > 0 ? q_ : n_),
                        "measured must have a value for each sensor or, with none, for each state");
        ws_.check(ss_controller_step(handle_.get(), measured.data(), optional(reference),
                                     optional(disturbance), ws_.get(), u_.data()));
        return u_;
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
        Export files;
        ws_.check(ss_controller_export(handle_.get(), name.c_str(), single ? 1 : 0,
                                       detail::labels(names, n_ + u_.size() + q_).data(), nullptr,
                                       detail::append_text, &files, ws_.get(), &files.cost));
        return files;
    }

  private:
    [[nodiscard]] const double *optional(const detail::Vector &x) const {
        detail::require(x.size() == 0 || x.size() == n_,
                        "a vector must have a value for each state");
        return x.size() ? x.data() : nullptr;
    }

    Workspace ws_;
    detail::Handle<ss_controller, ss_controller_destroy> handle_;
    Eigen::Index n_, q_;
    Eigen::VectorXd u_;
};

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

  private:
    Workspace ws_;
    detail::Handle<ss_tracker, ss_tracker_destroy> handle_;
    Eigen::Index states_, outputs_;
    Eigen::VectorXd u_;
};

// A plan, or a run of the closed loop. Column k is for step k.
struct Trajectory {
    detail::Columns inputs, states;
    double cost = 0;     // of a loop, the mean per step
    bool reached = true; // false if an exact end was missed
};

// Chooses the actuators and their inputs together. A reference and a disturbance have a column for
// each step, or are empty for zeros.
class Planner {
  public:
    Planner(const System &system, std::size_t sparsity, const Options &options = {},
            const Workspace &ws = {})
        : handle_(
              ws.output<ss_planner *>(ss_planner_create, system.get(), sparsity, options.get())),
          n_(system.states()), m_(system.actuators()), last_(room_for(horizon())) {
    }
    [[nodiscard]] Eigen::Index horizon() const {
        return detail::index(ss_planner_horizon(handle_.get()));
    }
    // It allocates nothing. After SS_ERROR_OUT_OF_REACH, last() is the nearest plan.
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
        Export files;
        ws_.check(ss_planner_export(handle_.get(), name.c_str(), single ? 1 : 0,
                                    detail::labels(names, n_ + m_).data(), nullptr,
                                    detail::append_text, &files, ws_.get()));
        return files;
    }

  private:
    [[nodiscard]] Trajectory room_for(Eigen::Index steps) const {
        return {detail::Columns::Zero(m_, steps), detail::Columns::Zero(n_, steps + 1)};
    }
    Workspace ws_;
    detail::Handle<ss_planner, ss_planner_destroy> handle_;
    Eigen::Index n_, m_;
    Trajectory last_;
};

} // namespace sparsched

#endif
