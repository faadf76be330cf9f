// Scratch memory, and the way from a status to an exception.
#ifndef SPARSCHED_WORKSPACE_HPP
#define SPARSCHED_WORKSPACE_HPP

#include <memory_resource>

#include "basics.hpp"

namespace sparsched {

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
    // What the last call could not promise, though it succeeded; mostly empty.
    [[nodiscard]] std::string warning() const {
        return ss_workspace_warning(get());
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

} // namespace sparsched

#endif
