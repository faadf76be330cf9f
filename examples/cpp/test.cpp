// Uses the C++ handles on a small plant, and checks the results with Eigen's own algebra.
#include <cmath>
#include <iostream>

#include <Eigen/LU>

#include "sparsched.hpp"

namespace {

void expect(bool condition, const char *what) {
    if (!condition)
        throw std::logic_error(what);
}

void schedules_and_steers() {
    Eigen::Matrix<double, 3, 3, Eigen::RowMajor> a;
    a << 0.9, 0.3, 0, 0, 0.8, 0.4, 0.1, 0, 0.7;
    const auto b = Eigen::Matrix3d::Identity().rightCols(2);
    const sparsched::System system(a, b);
    const auto schedule =
        system.schedule(1, sparsched::Options().horizon(5).budgets({1, 0, 1, 1, 1}));
    expect(schedule.is_optimal() && schedule.step(1).empty(), "the budgets are kept");
    expect(std::abs(system.gramian(schedule).inverse().trace() / schedule.energy() - 1) < 1e-10,
           "the energy is Tr(W^-1)");

    sparsched::Steering steering(system, schedule);
    Eigen::Vector3d x(1, 0, -1);
    const Eigen::Vector3d target(0, 2, 0);
    const Eigen::MatrixXd &inputs = steering.solve(x, target);
    for (Eigen::Index k = 0; k < inputs.cols(); k++)
        x = (a * x + b * inputs.col(k)).eval();
    expect((x - target).norm() < 1e-12, "the inputs reach the target");
    expect(std::abs(inputs.squaredNorm() / steering.energy() - 1) < 1e-12,
           "their energy is reported");
}

void errors_carry_the_message() {
    const sparsched::System system(Eigen::Matrix2d::Identity(), Eigen::Vector2d(1, 0));
    expect(system.reachable_dimension() == 1, "one state is reachable");
    try {
        (void)system.schedule(1);
    } catch (const sparsched::Error &error) {
        expect(error.status() == SS_ERROR_NOT_CONTROLLABLE, "the status is kept");
        expect(std::string(error.what()).find("reach 1 of its 2") != std::string::npos,
               "the message is kept");
        return;
    }
    expect(false, "it throws");
}

bool near(double got, double wanted) {
    return std::abs(got - wanted) < 1e-9;
}

void analyses() {
    const Eigen::MatrixXd a = Eigen::Vector2d(0.5, 0).asDiagonal();
    const Eigen::MatrixXd b = Eigen::Vector2d(2, 1).asDiagonal();
    const auto system = sparsched::System::sparse(a.sparseView(), b.sparseView());
    const auto &kept = sparsched::Options().horizon(1);
    auto moved = sparsched::Options().horizon(1).seed(1);
    expect(system.least_sparsity_for_horizon(kept) == 2 &&
               near(system.fully_actuated_energy(moved), 1.25),
           "temporary options live on");
    expect(system.least_sparsity() == 1 && system.shortest_horizon(1) == 2 &&
               system.horizon_bounds(1).second == 2,
           "the horizons");
    expect(near(system.spectral_radius(), 0.5) && system.lower_bound(1) <= 2, "the bounds");
    expect(near(system.greedy_guarantee(5, 2).alpha, 0.5), "the guarantee");
    expect(near(system.evaluate({{0}, {1}}, {}, {{2}, {1}}).energy(), 1.25), "weights count");
    expect(sparsched::System::with_mass(b, b * a, b * b).matrices().second.isApprox(b),
           "E divides");
    expect(near(std::abs(sparsched::System(a, b.col(0)).unreachable_basis()(1, 0)), 1),
           "the basis");
    const auto first = system.with_sparse_outputs(b.topRows(1).sparseView());
    expect(first.output_matrix() == b.topRows(1) &&
               near(first.simulate(Eigen::Vector2d(4, 0), b)(0, 1), 12),
           "outputs");
    const auto sensors = sparsched::System::sensors(a, b);
    sparsched::Steering reader(sensors, sensors.schedule(1));
    expect(reader.estimate(Eigen::Matrix2d({{0, 4}, {7, 0}})).isApprox(Eigen::Vector2d(4, 7)),
           "x(0) is found");
}

void feedback_is_its_gains() {
    const Eigen::Matrix2d a({{1.1, 1}, {0, 0.5}});
    const Eigen::Vector2d x(1, 2);
    const auto options = sparsched::Options().metric(SS_METRIC_QUADRATIC_COST);
    const sparsched::System system(a, Eigen::Vector2d(0, 1));
    const auto sensors = sparsched::System::sensors(a, Eigen::RowVector2d(1, 0));
    const sparsched::Feedback law(system, system.schedule(1, options));
    const sparsched::Feedback filter(sensors, sensors.schedule(1, options));
    Eigen::VectorXd u(1);
    Eigen::Vector2d next;
    law.input(0, x, u);
    law.predict(0, x, u, next);
    expect(u.isApprox(-law.gains(0) * x) && next.isApprox(a * x + Eigen::Vector2d(0, u(0))),
           "u = -K x");
    filter.estimate(0, x, Eigen::VectorXd::Zero(1), next);
    expect(next.isApprox(x - filter.gains(0)), "the filter corrects by L");
}

void hooks_and_progress() {
    const sparsched::System system(Eigen::Matrix2d::Identity(), Eigen::Matrix2d::Identity());
    std::vector<char> room(1 << 22);
    std::pmr::monotonic_buffer_resource memory(room.data(), room.size(),
                                               std::pmr::null_memory_resource());
    const sparsched::Workspace ws(memory);
    const auto made = system.schedule(1, sparsched::Options(ws), SS_METHOD_GREEDY, ws);
    const auto *place = reinterpret_cast<const char *>(made.get());
    expect(place > room.data() && place < &room.back() && ws.peak() <= system.memory_needed(1),
           "the hooks are used");
    try {
        (void)system.schedule(1, sparsched::Options().progress([](double, double, double) -> bool {
            throw std::range_error("");
        }));
    } catch (const std::range_error &) {
        return;
    }
    expect(false, "a callback's exception comes back");
}

void an_analysis_can_be_stopped() {
    const sparsched::System system(Eigen::Matrix2d::Identity(), Eigen::Matrix2d::Identity());
    sparsched::Workspace ws;
    ws.set_progress([](double fraction) { return fraction > 0; });
    try {
        (void)system.reachable_dimension(ws);
    } catch (const sparsched::Error &error) {
        expect(error.status() == SS_ERROR_CANCELLED, "it is cancelled");
        return;
    }
    expect(false, "an analysis reports its progress");
}

void rules_and_baselines() {
    const sparsched::System system(Eigen::Matrix2d::Zero(), Eigen::Matrix2d::Identity());
    const auto [both, sparsity] =
        system.schedule_at_least_sparsity(sparsched::Options().set("costs", Eigen::Vector2d(4, 3)));
    expect(sparsity == 2 && std::abs(both.energy() - 7) < 1e-12, "both are needed");
    expect(std::isinf(system.round_robin(1).energy()), "taking turns does not control it");
    system.check_rules(both, 2);
    try {
        system.check_rules(both, 1);
    } catch (const sparsched::Error &error) {
        expect(error.status() == SS_ERROR_RULE_BROKEN, "a broken rule has its status");
        return;
    }
    expect(false, "a broken rule throws");
}

// From rest to rest in four steps, a unit mass under a unit force gets as far as 4.
void plans_within_limits() {
    const sparsched::System mass(Eigen::Matrix2d{{1, 1}, {0, 1}},
                                 Eigen::Matrix2d{{0.5, -0.5}, {1, -1}});
    sparsched::Options options;
    options.horizon(4).input_limits(Eigen::Vector2d::Zero(), Eigen::Vector2d::Ones());
    expect(mass.blocked_direction(options).size() == 0, "a pair pushes both ways");
    expect(sparsched::Planner(mass, 1, options)
                   .simulate(40, Eigen::Vector2d(5, 0))
                   .states.col(40)
                   .norm() < 1e-6,
           "the loop settles");
    sparsched::Planner planner(mass, 1, options.tolerances(Eigen::Vector2d::Zero()));
    const sparsched::Trajectory &plan = planner.solve(mass.steady_state(Eigen::Vector2d(-4, 0)));
    expect(std::abs(plan.inputs(1, 3) - 1) < 1e-9 && plan.states.col(4).norm() < 1e-9 &&
               planner.bound() == plan.cost,
           "it is bang-bang");
    expect(mass.horizon_to_reach(1, options, Eigen::Vector2d(-6, 0)) == 5, "6 takes five steps");
    sparsched::Planner ruled(
        mass, 2,
        sparsched::Options().horizon(4).dwell({3, 3}, {}).add_quota(Eigen::Vector2d::Ones(), 1, 1));
    ruled.solve(Eigen::Vector2d(1, 0));
    expect(ruled.picks().sum() == 4 && ruled.picks().col(0) == ruled.picks().col(2),
           "one is on at a time, for three steps");
}

void runs_a_whole_loop_and_studies_it() {
    const Eigen::MatrixXd a = Eigen::MatrixXd::Constant(1, 1, 0.5);
    const sparsched::System plant(a, Eigen::RowVector2d(1, 2));
    const auto bus = plant.with_hold().with_sensors(Eigen::MatrixXd::Ones(1, 1));
    const auto cycle = bus.schedule(2, sparsched::Options().metric(SS_METRIC_QUADRATIC_COST));
    sparsched::Controller loop(bus, cycle);
    Eigen::VectorXd x = Eigen::VectorXd::Zero(1);
    for (int step = 0; step < 50; step++)
        x(0) =
            0.5 * x(0) + loop.step(x, Eigen::VectorXd::Constant(1, 3)).dot(Eigen::Vector2d(1, 2));
    expect(std::abs(x(0) - 3) < 1e-7, "the set point is reached");
    expect(loop.to_c("loop", true).header.find("loop_step") != std::string::npos, "it is exported");

    const auto robust = plant.with_failures().schedule(2);
    expect(robust.members().size() == 2 && std::abs(robust.objective() - 1) < 1e-12,
           "the worst failure counts");
    const auto points = plant.sweep({1, 2}, {1});
    const auto &best = points[1].schedule;
    expect(best && std::abs(plant.importance(*best, 2).as_it_stands(0) - 0.25) < 1e-12,
           "the other actuator is left");
}

Eigen::VectorXd one(double value) {
    return Eigen::VectorXd::Constant(1, value);
}

void holds_a_plant_that_differs_from_its_model() {
    const auto model = sparsched::System(one(0.75), one(0.25)).with_sensors(one(1));
    const sparsched::System truth(one(0.7), one(0.2));
    sparsched::Controller loop(model, 1, sparsched::Options().horizon(6).offset_free(0.2));
    sparsched::Simulation run(300, &truth);
    run.set("reference", one(2)).run(loop);
    expect(std::abs(run.result("inputs")(0, 299) - 3) < 1e-6, "it finds the input that holds 2");
    expect(loop.to_fmu("loop").unit.substr(0, 2) == "PK", "the unit is an archive");
}

void keeps_constraints_and_goes_on_from_a_saved_state() {
    const sparsched::System tank(one(1), Eigen::RowVector2d(1, 1));
    auto options = sparsched::Options().horizon(3).add_constraint(tank.constraint("x0<=1.5"));
    sparsched::Controller first(tank, 1, options.moves(Eigen::VectorXd(), Eigen::Vector2d(1, 1)));
    sparsched::Controller second(tank, 1, options);
    first.forecast("mask", Eigen::Vector2d(0, 1));
    expect(first.step(one(0), one(9)).isApprox(Eigen::Vector2d(0, 1)), "the rate binds");
    first.applied(Eigen::Vector2d(0, 0.9));
    second.restore(first.save());
    expect(std::abs(second.step(one(NAN), one(9))(1) - 0.6) < 1e-8, "then the constraint does");
    expect(std::abs(second.plan().states(0, 3) - 1.5) < 1e-8, "the plan stays there");
}

} // namespace

int main() {
    try {
        schedules_and_steers();
        runs_a_whole_loop_and_studies_it();
        errors_carry_the_message();
        analyses();
        feedback_is_its_gains();
        hooks_and_progress();
        an_analysis_can_be_stopped();
        rules_and_baselines();
        plans_within_limits();
        holds_a_plant_that_differs_from_its_model();
        keeps_constraints_and_goes_on_from_a_saved_state();
    } catch (const std::exception &error) {
        std::cerr << "failed: " << error.what() << '\n';
        return 1;
    }
    return 0;
}
