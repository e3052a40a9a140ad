// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/driver_watch.h"

#include <gnuradio/logger.h>

#include <exception>
#include <mutex>
#include <thread>

namespace gr::otfs_window::driver_watch
{
namespace
{

struct Findings {
    std::mutex mutex;
    std::string exception, complaint;
    std::thread::id watcher;
    std::terminate_handler usual_terminate = nullptr;
    std::vector<spdlog::sink_ptr> usual_sinks;
};

// Never destroyed, since an abandoned radio's threads may log while the process exits.
Findings& findings()
{
    static auto* const only = new Findings;
    return *only;
}

void keep_exception(std::string_view text)
{
    const std::lock_guard lock(findings().mutex);
    if (findings().exception.empty())
        findings().exception = text.empty() ? "an exception with no message" : text;
}

class FilteringSink : public spdlog::sinks::dist_sink_mt
{
public:
    using dist_sink::dist_sink;

private:
    void sink_it_(const spdlog::details::log_msg& message) override
    {
        const std::string_view text(message.payload.data(), message.payload.size());
        const auto says = [text](const char* words) { return text.find(words) != text.npos; };
        if (says("ERROR thread[")) {
            const std::size_t name_end = text.find("]: ", text.find('>'));
            keep_exception(name_end == text.npos ? text : text.substr(name_end + 3));
        } else if (says("Soapy sink error") || says("Soapy source error") ||
                   says("caught rx error")) {
            const std::lock_guard lock(findings().mutex);
            findings().complaint = text;
        } else {
            dist_sink::sink_it_(message);
        }
    }
};

spdlog::sinks::dist_sink_mt& log_backend()
{
    return static_cast<spdlog::sinks::dist_sink_mt&>(*logging::singleton().default_backend());
}

[[noreturn]] void keep_and_park()
{
    if (std::this_thread::get_id() == findings().watcher || !std::current_exception()) {
        findings().usual_terminate();
        std::abort();
    }
    try {
        throw;
    } catch (const std::exception& error) {
        keep_exception(error.what());
    } catch (...) {
        keep_exception("an exception of unknown type");
    }
    while (true)
        std::this_thread::sleep_for(std::chrono::hours(1));
}

} // namespace

void begin()
{
    Findings& kept = findings();
    {
        const std::lock_guard lock(kept.mutex);
        kept.exception = kept.complaint = "";
    }
    kept.watcher = std::this_thread::get_id();
    kept.usual_terminate = std::set_terminate(keep_and_park);
    kept.usual_sinks = log_backend().sinks();
    log_backend().set_sinks({std::make_shared<FilteringSink>(kept.usual_sinks)});
}

void end()
{
    log_backend().set_sinks(findings().usual_sinks);
    std::set_terminate(findings().usual_terminate);
}

std::string first_exception()
{
    const std::lock_guard lock(findings().mutex);
    return findings().exception;
}

std::string last_complaint()
{
    const std::lock_guard lock(findings().mutex);
    return findings().complaint;
}

} // namespace gr::otfs_window::driver_watch
