// Errors, the owning handles, and the conversions between Eigen and the library.
#ifndef SPARSCHED_BASICS_HPP
#define SPARSCHED_BASICS_HPP

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <limits>
#include <memory>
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

inline const double *or_null(const Vector &x) {
    return x.size() != 0 ? x.data() : nullptr;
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

// The names must be none, or `count`, or those and `more`. Any that is absent is null.
inline std::vector<const char *> labels(const std::vector<std::string> &names, Eigen::Index count,
                                        Eigen::Index more) {
    require(names.empty() || index(names.size()) == count || index(names.size()) == count + more,
            "the names are those of the states, the actuators, any sensors, and then the outputs");
    std::vector<const char *> pointers(size(count + more));
    for (std::size_t i = 0; i < names.size(); i++)
        pointers[i] = names[i].c_str();
    return pointers;
}

// All that a loop remembers.
template <typename Save, typename Loop> std::vector<double> saved(Save save, const Loop *loop) {
    std::vector<double> values(save(loop, 0, nullptr));
    save(loop, values.size(), values.data());
    return values;
}

// A matrix in compressed sparse rows.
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

} // namespace sparsched

#endif
