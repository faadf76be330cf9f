// The jobs of compare.py, in C++.
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <iterator>
#include <map>
#include <sstream>

#include <sparsched.hpp>

namespace {

using Job = std::map<std::string, std::vector<double>>;
using Eigen::Index;

Eigen::MatrixXd table(const std::vector<double> &values, Index columns) {
    return Eigen::Map<const Eigen::MatrixXd>(values.data(), columns,
                                             static_cast<Index>(values.size()) / columns)
        .transpose();
}

std::vector<std::size_t> counts(const std::vector<double> &values) {
    return {values.begin(), values.end()};
}

void print(const Eigen::MatrixXd &m) {
    for (Index i = 0; i < m.size(); i++)
        std::cout << ' ' << m(i / m.cols(), i % m.cols());
}

sparsched::System whole_system(Job job, Index n, Index m) {
    const Eigen::MatrixXd a = table(job["a"], n);
    const double period = job.count("period") ? job["period"][0] : 0;
    if (job.count("sensors"))
        return sparsched::System::sensors(a, table(job["b"], n), period);
    const Eigen::MatrixXd b = table(job["b"], m);
    std::vector<Eigen::MatrixXd> each_a;
    std::vector<Eigen::MatrixXd> each_b;
    for (Index row = 0; row < a.rows(); row += n) {
        each_a.emplace_back(a.middleRows(row, n));
        each_b.emplace_back(b.middleRows(row, n));
    }
    return a.rows() > n ? sparsched::System::time_varying(each_a, each_b)
                        : sparsched::System(a, b, period);
}

sparsched::Options options_of(const Job &job, Index n, Index m) {
    sparsched::Options o;
    for (const auto &[key, values] : job) {
        const auto whole = static_cast<std::size_t>(std::abs(values[0]));
        (void)(key == "horizon"      ? o.horizon(whole)
               : key == "metric"     ? o.metric(static_cast<ss_metric>(whole))
               : key == "seed"       ? o.seed(whole)
               : key == "cap"        ? o.max_activations(whole)
               : key == "effort"     ? o.effort(values[0])
               : key == "epsilon"    ? o.epsilon(values[0])
               : key == "fixed"      ? o.fixed_support()
               : key == "weighted"   ? o.weighted()
               : key == "budgets"    ? o.budgets(counts(values))
               : key == "mask"       ? o.mask(table(values, m).cast<bool>())
               : key == "costs"      ? o.costs(table(values, 1))
               : key == "tolerances" ? o.tolerances(table(values, 1))
               : key == "prior"      ? o.prior(table(values, n))
               : key == "q"          ? o.state_weight(table(values, n))
               : key == "v"          ? o.process_noise(table(values, n))
               : key == "transition" ? o.transitions(table(job.at("x0"), 1), table(job.at("xf"), 1))
                                     : o);
    }
    return o;
}

void run(const Job &job) {
    const auto n = static_cast<Index>(job.at("size")[0]);
    const auto m = static_cast<Index>(job.at("size")[1]);
    const auto sparsity = counts(job.at("sparsity"))[0];
    const auto vector = [&](const char *key) -> Eigen::VectorXd { return table(job.at(key), 1); };
    auto system = whole_system(job, n, m);
    if (job.count("c"))
        system = system.with_outputs(table(job.at("c"), n));
    if (job.count("targets"))
        system = system.with_target_states(counts(job.at("targets")));
    const auto options = options_of(job, n, m);
    if (job.count("track")) {
        std::cout << 0;
        print(sparsched::Tracker(system, sparsity, options).input(vector("x0"), vector("xf")));
        return;
    }
    const auto made =
        system.schedule(sparsity, options, static_cast<ss_method>(counts(job.at("method"))[0]));
    std::cout << "0 " << made.objective() << ' ' << made.lower_bound();
    for (std::size_t k = 0; k < made.horizon(); k++) {
        Eigen::VectorXd row = Eigen::VectorXd::Zero(m);
        for (std::size_t i = 0; i < made.step(k).size(); i++)
            row(static_cast<Index>(made.step(k)[i])) = made.weights(k)[i];
        print(row);
    }
    if (job.count("xf"))
        print(sparsched::Steering(system, made).solve(vector("x0"), vector("xf")).transpose());
    for (std::size_t k = 0; job.at("metric")[0] == 4 && k < made.horizon(); k++)
        print(sparsched::Feedback(system, made).gains(k));
}

} // namespace

int main() { // NOLINT(bugprone-exception-escape): that fails the test
    std::ifstream file(std::getenv("JOBS"));
    Job job;
    std::cout.precision(17);
    for (std::string line, key; std::getline(file, line);) {
        std::istringstream words(line);
        words >> key;
        if (key != "run") {
            job[key].assign(std::istream_iterator<double>(words), {});
            continue;
        }
        try {
            run(job);
        } catch (const sparsched::Error &refusal) {
            std::cout << refusal.status();
        }
        std::cout << '\n';
        job.clear();
    }
}
