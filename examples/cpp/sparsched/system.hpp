// A plant, its analyses, and the search for its schedules.
#ifndef SPARSCHED_SYSTEM_HPP
#define SPARSCHED_SYSTEM_HPP

#include "options.hpp"

namespace sparsched {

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
    // Reads one such as "speed<=0.1". The names are those of the states, the actuators and the
    // outputs, or with none x0, u0, y0 and so on.
    [[nodiscard]] Constraint constraint(const std::string &text,
                                        const std::vector<std::string> &names = {},
                                        const Workspace &ws = {}) const {
        const Eigen::Index n = states();
        const Eigen::Index m = actuators();
        Eigen::VectorXd row(n + m + 3);
        ws.check(ss_constraint_read(get(), detail::labels(names, n + m, outputs()).data(),
                                    text.c_str(), ws.get(), row.data()));
        return {row.head(n), row.segment(n, row.segment(n, m).isZero(0) ? 0 : m), row(n + m),
                row(n + m + 1), row(n + m + 2)};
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

} // namespace sparsched

#endif
