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

} // namespace

int main() {
    try {
        schedules_and_steers();
        errors_carry_the_message();
    } catch (const std::exception &error) {
        std::cerr << "failed: " << error.what() << '\n';
        return 1;
    }
    return 0;
}
