// What an export gives.
#ifndef SPARSCHED_EXPORT_HPP
#define SPARSCHED_EXPORT_HPP

#include "basics.hpp"

namespace sparsched {

// A controller or a planner as C. The cost is that of a controller's gains as they are written.
struct Export {
    std::string header, source;
    double cost = 0;
    std::string unit{}; // the bytes of an FMI unit
};

namespace detail {

inline int append_text(void *user, ss_export_file file, const char *text,
                       std::size_t length) noexcept {
    try {
        auto *files = static_cast<Export *>(user);
        if (file == SS_EXPORT_UNIT)
            files->unit.append(text, length);
        else
            (file == SS_EXPORT_HEADER ? files->header : files->source).append(text, length);
        return 0;
    } catch (...) {
        thrown = std::current_exception();
        return 1;
    }
}

} // namespace detail

} // namespace sparsched

#endif
