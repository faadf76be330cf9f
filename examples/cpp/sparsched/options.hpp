// The options of a call.
#ifndef SPARSCHED_OPTIONS_HPP
#define SPARSCHED_OPTIONS_HPP

#include "schedule.hpp"
#include "workspace.hpp"

namespace sparsched {

// One of a plan's constraints. With no weights on the inputs it holds from step 1.
struct Constraint {
    Eigen::VectorXd on_state, on_inputs;
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();
    double weight = std::numeric_limits<double>::infinity();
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
    // lower <= on_state . x + on_inputs . u <= upper. It is hard unless its weight is finite.
    SPARSCHED_SETTER(add_constraint, (const Constraint &row),
                     ss_options_add_constraint(get(), detail::size(row.on_state.size()),
                                               detail::size(row.on_inputs.size()),
                                               detail::or_null(row.on_state),
                                               detail::or_null(row.on_inputs), row.lower, row.upper,
                                               row.weight))
    // The cost of each input's squared change in a step, and its limit. Either may be empty.
    SPARSCHED_SETTER(moves, (const detail::Vector &costs, const detail::Vector &rates),
                     set_moves(costs, rates))
    SPARSCHED_SETTER(start_costs, (const detail::Vector &each),
                     ss_options_set_start_costs(get(), detail::size(each.size()), each.data()))
    SPARSCHED_SETTER(input_reference, (const detail::Vector &each),
                     ss_options_set_input_reference(get(), detail::size(each.size()), each.data()))
    SPARSCHED_SETTER(offset_free, (double rate), ss_options_set_offset_free(get(), rate))
    SPARSCHED_SETTER(loss, (const detail::Vector &chances),
                     ss_options_set_loss(get(), detail::size(chances.size()), chances.data()))
    SPARSCHED_SETTER(running_filter, (bool running = true),
                     ss_options_set_running_filter(get(), running ? 1 : 0))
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
    SPARSCHED_SETTER(most_starts, (const Counts &starts, const Counts &window),
                     set_pair(ss_options_set_most_starts, starts, window))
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
    // A planner calls it at each solve, and so keeps it alive.
    [[nodiscard]] std::shared_ptr<Progress> shared_progress() const {
        return progress_;
    }

  private:
    [[nodiscard]] ss_status set_moves(const detail::Vector &costs,
                                      const detail::Vector &rates) const {
        detail::require(costs.size() == 0 || rates.size() == 0 || costs.size() == rates.size(),
                        "the lists must have the same length");
        return ss_options_set_moves(get(), detail::size(std::max(costs.size(), rates.size())),
                                    detail::or_null(costs), detail::or_null(rates));
    }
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
        progress_ = std::make_shared<Progress>(std::move(callback));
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
    std::shared_ptr<Progress> progress_;
};

#undef SPARSCHED_SETTER

} // namespace sparsched

#endif
