// A header-only C++17 wrapper: handles free themselves, and errors are thrown.
// rlematch.h says what each call means, and which may be shared between threads.
#ifndef RLEMATCH_HPP
#define RLEMATCH_HPP

#include <rlematch.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace rlematch {

using Run = rlem_run;
using Range = rlem_range;
using Match = rlem_match;

enum class Kind : rlem_kind {
    overlapping = RLEM_OVERLAPPING,
    earliest = RLEM_EARLIEST,
    leftmost_first = RLEM_LEFTMOST_FIRST,
    leftmost_longest = RLEM_LEFTMOST_LONGEST
};

class Error : public std::runtime_error {
public:
    Error(rlem_status status, const char *message) : std::runtime_error(message), status_(status) {}
    rlem_status status() const noexcept { return status_; }

private:
    rlem_status status_;
};

namespace detail {

inline void check(rlem_status status) {
    if (status != RLEM_OK) throw Error(status, rlem_last_error());
}

// A moved-from handle is NULL, which the library refuses with an error.
template <class Raw, rlem_status (*Free)(Raw)>
class Handle {
public:
    Handle() = default;
    Handle(Handle &&other) noexcept : raw_(std::exchange(other.raw_, nullptr)) {}
    Handle &operator=(Handle other) noexcept {
        std::swap(raw_, other.raw_);
        return *this;
    }
    ~Handle() {
        if (raw_) Free(raw_);
    }
    // For the functions of rlematch.h that have no wrapper here.
    Raw get() const noexcept { return raw_; }

protected:
    Raw raw_ = nullptr;
};

template <class T>
constexpr rlem_type type_of() {
    static_assert(std::is_arithmetic_v<T> && sizeof(T) <= 8, "a column holds integers, floats or doubles");
    if (std::is_floating_point_v<T>) return sizeof(T) == 4 ? RLEM_F32 : RLEM_F64;
    constexpr rlem_type width = sizeof(T) == 1 ? 0 : sizeof(T) == 2 ? 1 : sizeof(T) == 4 ? 2 : 3;
    // Plain char is a byte on every platform.
    return (std::is_signed_v<T> && !std::is_same_v<T, char> ? RLEM_I8 : RLEM_U8) + width;
}

template <class Column>
constexpr rlem_type type_of_column = type_of<std::decay_t<decltype(*std::data(std::declval<const Column &>()))>>();

inline const char *c_string(const std::string &text) {
    if (text.find('\0') != std::string::npos) throw Error(RLEM_ERROR_ARGUMENT, "a string holds a null character");
    return text.c_str();
}

template <class Call>
std::string bytes(Call call) {
    void *data;
    size_t size;
    check(call(&data, &size));
    std::unique_ptr<void, void (*)(void *)> owner(data, rlem_free);
    return size ? std::string(static_cast<char *>(data), size) : std::string();
}

}  // namespace detail

// An array that the library returned.
template <class T>
class Array {
public:
    template <class Call, class = std::enable_if_t<std::is_invocable_v<Call, T **, size_t *>>>
    explicit Array(Call call) {
        T *items;
        detail::check(call(&items, &size_));
        items_.reset(items);
    }
    const T *data() const noexcept { return items_.get(); }
    size_t size() const noexcept { return items_ ? size_ : 0; }
    bool empty() const noexcept { return size() == 0; }
    const T *begin() const noexcept { return data(); }
    const T *end() const noexcept { return data() + size(); }
    const T &operator[](size_t i) const noexcept { return data()[i]; }

private:
    std::unique_ptr<T, void (*)(void *)> items_{nullptr, rlem_free};
    size_t size_ = 0;
};

// A view, like std::string_view: the data must outlive it.
class Text {
public:
    Text(const rlem_text &text) noexcept : text_(text) {}
    Text(const Run *runs, size_t n) noexcept : text_(rlem_text_runs(runs, n)) {}
    Text(const std::vector<Run> &runs) noexcept : Text(runs.data(), runs.size()) {}
    Text(const Array<Run> &runs) noexcept : Text(runs.data(), runs.size()) {}
    Text(std::initializer_list<Run> runs) noexcept : Text(runs.begin(), runs.size()) {}

    static Text bytes(std::string_view decoded) noexcept { return dense(decoded); }

    template <class Symbols>
    static Text dense(const Symbols &symbols) noexcept {
        return rlem_text_dense(std::data(symbols), detail::type_of_column<Symbols>, std::size(symbols));
    }

    template <class Symbols, class Lengths>
    static Text columns(const Symbols &symbols, const Lengths &lengths) {
        if (std::size(symbols) != std::size(lengths)) throw Error(RLEM_ERROR_TEXT, "the columns differ in size");
        return rlem_text_columns(std::data(symbols), detail::type_of_column<Symbols>, std::data(lengths),
                                 detail::type_of_column<Lengths>, std::size(symbols));
    }

    template <class Symbols, class Ends>
    static Text run_ends(const Symbols &symbols, const Ends &ends) {
        Text text = columns(symbols, ends);
        text.text_.layout = RLEM_RUN_ENDS;
        return text;
    }

    const rlem_text *get() const noexcept { return &text_; }

private:
    rlem_text text_;
};

// Threads, limits and cancelling. Calls take a pointer to one, or nullptr for the defaults.
class Control : public detail::Handle<rlem_control, rlem_control_free> {
public:
    Control() { detail::check(rlem_control_create(&raw_)); }
    void set_threads(size_t threads) { detail::check(rlem_control_set_threads(raw_, threads)); }
    void set_max_matches(size_t limit) { detail::check(rlem_control_set_max_matches(raw_, limit)); }
    void cancel() { detail::check(rlem_control_cancel(raw_)); }
    void reset() { detail::check(rlem_control_reset(raw_)); }

    static rlem_control raw(const Control *control) noexcept { return control ? control->get() : nullptr; }
};

// The matches of a whole text, found as a range-for asks for them. It can be walked once.
class Cursor : public detail::Handle<rlem_cursor, rlem_cursor_free> {
public:
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = Match;
        using difference_type = std::ptrdiff_t;
        using pointer = const Match *;
        using reference = const Match &;

        explicit iterator(Cursor *cursor = nullptr) : cursor_(cursor) { load(); }
        reference operator*() const { return match_; }
        pointer operator->() const { return &match_; }
        iterator &operator++() { return load(), *this; }
        iterator operator++(int) { return std::exchange(*this, iterator(cursor_)); }
        bool operator==(const iterator &other) const { return cursor_ == other.cursor_; }
        bool operator!=(const iterator &other) const { return cursor_ != other.cursor_; }

    private:
        void load() {
            if (cursor_ && !cursor_->next(match_)) cursor_ = nullptr;
        }
        Cursor *cursor_;
        Match match_{};
    };

    Cursor(rlem_dict dictionary, Text text) { detail::check(rlem_cursor_create(dictionary, text.get(), &raw_)); }
    iterator begin() { return iterator(this); }
    iterator end() { return iterator(); }

private:
    bool next(Match &match) {
        if (at_ == size_) {
            batch_.resize(std::min<size_t>(2 * batch_.size() + 1, 1024));
            at_ = 0;
            detail::check(rlem_cursor_next(raw_, nullptr, batch_.data(), batch_.size(), &size_));
        }
        return at_ < size_ && (match = batch_[at_++], true);
    }
    std::vector<Match> batch_;
    size_t at_ = 0, size_ = 0;
};

class Stream : public detail::Handle<rlem_stream, rlem_stream_free> {
public:
    void set_control(const Control *control) { detail::check(rlem_stream_set_control(raw_, Control::raw(control))); }
    void feed(Text chunk) { detail::check(rlem_stream_feed_text(raw_, chunk.get())); }
    void skip() { detail::check(rlem_stream_skip(raw_)); }
    void finish() { detail::check(rlem_stream_finish(raw_)); }
    void reset() { detail::check(rlem_stream_reset(raw_)); }

    // The matches that are settled, or the next limit of them.
    std::vector<Match> poll(size_t limit = SIZE_MAX) {
        size_t n;
        detail::check(rlem_stream_ready(raw_, limit, &n));
        std::vector<Match> matches(n);
        if (n) detail::check(rlem_stream_poll(raw_, matches.data(), n, &n));
        return matches;
    }

    // All that poll would return if the text were finished now.
    Array<Match> peek() {
        return Array<Match>([&](Match **out, size_t *n) { return rlem_stream_peek(raw_, out, n); });
    }

    Stream clone() {
        Stream copy;
        detail::check(rlem_stream_clone(raw_, &copy.raw_));
        return copy;
    }

    std::string snapshot() {
        return detail::bytes([&](void **data, size_t *size) { return rlem_stream_snapshot(raw_, data, size); });
    }

private:
    friend class Dictionary;
    Stream() = default;
};

class Dictionary : public detail::Handle<rlem_dict, rlem_dict_free> {
public:
    static Dictionary from_bytes(std::string_view data, uint64_t memory_limit = RLEM_DEFAULT_MEMORY_LIMIT) {
        Dictionary d;
        detail::check(rlem_dict_load(data.data(), data.size(), memory_limit, nullptr, &d.raw_));
        return d;
    }
    static Dictionary load(const std::string &path, uint64_t memory_limit = RLEM_DEFAULT_MEMORY_LIMIT) {
        Dictionary d;
        detail::check(rlem_dict_load_file(path.c_str(), memory_limit, nullptr, &d.raw_));
        return d;
    }
    std::string to_bytes() const {
        return detail::bytes([&](void **data, size_t *size) { return rlem_dict_save(raw_, data, size); });
    }
    void save(const std::string &path) const { detail::check(rlem_dict_save_file(raw_, path.c_str())); }

    size_t size() const { return property(rlem_dict_patterns); }
    size_t memory_usage() const { return property(rlem_dict_memory); }

    Array<Match> find(Text text, const Control *control = nullptr) const {
        return Array<Match>(
            [&](Match **out, size_t *n) { return rlem_dict_find(raw_, text.get(), Control::raw(control), out, n); });
    }

    // The text's data must outlive the cursor, so it may not be a temporary.
    Cursor matches(Text text) const { return Cursor(raw_, text); }
    Cursor matches(std::vector<Run> &&) const = delete;
    Cursor matches(Array<Run> &&) const = delete;
    Cursor matches(std::initializer_list<Run>) const = delete;

    std::vector<uint64_t> count(Text text, const Control *control = nullptr) const {
        std::vector<uint64_t> counts(size());
        detail::check(rlem_dict_count(raw_, text.get(), Control::raw(control), counts.data(), counts.size()));
        return counts;
    }

    // Text i is the elements from offsets[i] up to offsets[i + 1], and its counts begin at i * size().
    std::vector<uint64_t> count_many(Text texts, const std::vector<size_t> &offsets,
                                     const Control *control = nullptr) const {
        const size_t n = offsets.empty() ? 0 : offsets.size() - 1;
        std::vector<uint64_t> counts(n * size());
        detail::check(rlem_dict_count_many(raw_, texts.get(), offsets.data(), n, Control::raw(control), counts.data(),
                                           counts.size()));
        return counts;
    }

    bool contains(Text text, const Control *control = nullptr) const {
        int found;
        detail::check(rlem_dict_contains(raw_, text.get(), Control::raw(control), &found));
        return found != 0;
    }

    Array<Run> replace(Text text, const std::vector<std::vector<Run>> &replacements,
                       const Control *control = nullptr) const {
        std::vector<Run> all;
        std::vector<size_t> offsets{0};
        for (const auto &runs : replacements) {
            all.insert(all.end(), runs.begin(), runs.end());
            offsets.push_back(all.size());
        }
        return Array<Run>([&](Run **out, size_t *n) {
            return rlem_dict_replace(raw_, text.get(), Text(all).get(), offsets.data(), replacements.size(),
                                     Control::raw(control), out, n);
        });
    }

    Stream stream() const {
        Stream s;
        detail::check(rlem_stream_create(raw_, &s.raw_));
        return s;
    }

    Stream resume(std::string_view snapshot) const {
        Stream s;
        detail::check(rlem_stream_resume(raw_, snapshot.data(), snapshot.size(), &s.raw_));
        return s;
    }

private:
    friend class Builder;
    Dictionary() = default;

    size_t property(rlem_status (*get)(rlem_dict, size_t *)) const {
        size_t value;
        detail::check(get(raw_, &value));
        return value;
    }
};

class Builder : public detail::Handle<rlem_builder, rlem_builder_free> {
public:
    explicit Builder(Kind kind = Kind::overlapping) {
        detail::check(rlem_builder_create(&raw_));
        detail::check(rlem_builder_set_kind(raw_, static_cast<rlem_kind>(kind)));
    }

    Builder &set_deterministic(bool on) { return checked(rlem_builder_set_deterministic(raw_, on)); }
    Builder &set_memory_limit(uint64_t bytes) { return checked(rlem_builder_set_memory_limit(raw_, bytes)); }

    Builder &add(Text literal) {
        Array<Run> runs = Array<Run>([&](Run **out, size_t *n) { return rlem_encode(literal.get(), nullptr, out, n); });
        return checked(rlem_builder_add(raw_, runs.data(), runs.size()));
    }

    Builder &add_range(const std::vector<Range> &ranges) {
        return checked(rlem_builder_add_range(raw_, ranges.data(), ranges.size()));
    }
    // Pattern i is the ranges from offsets[i] up to offsets[i + 1].
    Builder &add_ranges(const std::vector<Range> &ranges, const std::vector<size_t> &offsets) {
        if (offsets.empty()) return *this;
        if (offsets.back() > ranges.size()) throw std::out_of_range("rlematch: the last offset is past the ranges");
        return checked(rlem_builder_add_ranges(raw_, ranges.data(), offsets.data(), offsets.size() - 1));
    }

    Builder &add_rule(const std::string &rule) { return checked(rlem_builder_add_rule(raw_, detail::c_string(rule))); }
    Builder &set_symbol(const std::string &name, uint64_t symbol) {
        return checked(rlem_builder_set_symbol(raw_, detail::c_string(name), symbol));
    }
    // So many symbols last so long.
    Builder &set_unit(std::chrono::nanoseconds span, uint64_t symbols = 1) {
        return checked(rlem_builder_set_unit(raw_, static_cast<uint64_t>(span.count()), symbols));
    }

    Dictionary compile(const Control *control = nullptr) {
        Dictionary d;
        detail::check(rlem_builder_set_control(raw_, Control::raw(control)));
        detail::check(rlem_builder_compile(raw_, &d.raw_));
        return d;
    }

private:
    Builder &checked(rlem_status status) { return detail::check(status), *this; }
};

// Steps of a range pattern.
constexpr Range between(uint64_t symbol, uint64_t min, uint64_t max = RLEM_UNBOUNDED) { return {symbol, min, max, 0}; }
constexpr Range anything(uint64_t min, uint64_t max = RLEM_UNBOUNDED) { return {0, min, max, 1}; }

}  // namespace rlematch

#endif
