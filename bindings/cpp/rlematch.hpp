// A header-only C++17 wrapper: handles free themselves, and errors are thrown.
// rlematch.h says what each call means, and which may be shared between threads.
//
// Programs may take the address of a function here, so a released function gets
// no new overload and no new parameter.
#ifndef RLEMATCH_HPP
#define RLEMATCH_HPP

#include <rlematch.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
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

enum class Summary : rlem_summary {
    count = RLEM_SUMMARY_COUNT,
    total = RLEM_SUMMARY_TOTAL,
    longest = RLEM_SUMMARY_LONGEST,
    first = RLEM_SUMMARY_FIRST,
    last = RLEM_SUMMARY_LAST
};

class Error : public std::runtime_error {
public:
    Error(rlem_status status, const char *message) : std::runtime_error(message), status_(status) {}
    rlem_status status() const noexcept { return status_; }
    // The index of the pattern or rule that the error is about, if there is one.
    std::optional<size_t> pattern() const noexcept { return pattern_; }
    // The errno behind RLEM_ERROR_IO, if it had one.
    std::error_code io_error() const noexcept { return {errno_, std::generic_category()}; }

    // The error of the C function that has just returned status on this thread.
    static Error last(rlem_status status) {
        Error error(status, rlem_last_error());
        error.errno_ = rlem_last_errno();
        if (const int64_t index = rlem_last_error_pattern(); index >= 0) error.pattern_ = static_cast<size_t>(index);
        return error;
    }

private:
    rlem_status status_;
    std::optional<size_t> pattern_;
    int errno_ = 0;
};

namespace detail {

inline void check(rlem_status status) {
    if (status != RLEM_OK) throw Error::last(status);
}

// An exception must not unwind through the library's C and Go frames. So run_callback stores
// it here and cancels the call, and call throws it again once the library has returned.
// Callbacks run on the calling thread, and this points into that thread's innermost call.
inline thread_local std::exception_ptr *callback_exception = nullptr;

// Like check(function(arguments...)), for a function that may run a callback.
template <class Function, class... Arguments>
void call(Function &&function, Arguments... arguments) {
    std::exception_ptr thrown;
    struct Restore {
        std::exception_ptr *outer;
        ~Restore() { callback_exception = outer; }
    } restore{std::exchange(callback_exception, &thrown)};
    const rlem_status status = function(arguments...);
    if (thrown) std::rethrow_exception(thrown);
    check(status);
}

// Returns what a C callback must: 0 if body says to go on, and 1 if it says to stop or throws.
template <class Body>
int run_callback(Body body) noexcept {
    try {
        return body() ? 0 : 1;
    } catch (...) {
        if (callback_exception) *callback_exception = std::current_exception();
        return 1;
    }
}

// Calls a user's callback, and says whether to go on.
template <class Callback, class... Arguments>
bool goes_on(Callback &callback, const Arguments &...arguments) {
    using Result = std::invoke_result_t<Callback &, const Arguments &...>;
    if constexpr (std::is_void_v<Result>) {
        std::invoke(callback, arguments...);
        return true;
    } else {
        // An int is refused, since 0 means "go on" to a C callback and would mean "stop" here.
        static_assert(std::is_same_v<std::decay_t<Result>, bool>, "a callback returns void, or a bool: false to stop");
        return std::invoke(callback, arguments...);
    }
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
    // For code that uses rlematch.h itself. The handle is still this object's to free.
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

template <class T>
using Owned = std::unique_ptr<T, void (*)(void *)>;

template <class Call>
std::string bytes(Call get) {
    void *data;
    size_t size;
    check(get(&data, &size));
    const Owned<void> owner(data, rlem_free);
    return size ? std::string(static_cast<char *>(data), size) : std::string();
}

// The number of strings that offsets mark out.
inline size_t string_count(const std::vector<size_t> &offsets) noexcept {
    return offsets.empty() ? 0 : offsets.size() - 1;
}

// Many strings as the library takes them: one text, and offsets into it.
struct Joined {
    explicit Joined(const std::vector<std::vector<Run>> &strings) {
        for (const auto &string : strings) {
            runs.insert(runs.end(), string.begin(), string.end());
            offsets.push_back(runs.size());
        }
    }
    std::vector<Run> runs;
    std::vector<size_t> offsets{0};
};

// A control's progress callback, at an address that stays the same when the control is moved.
class ProgressCallback {
public:
    using Function = std::function<bool()>;

    explicit ProgressCallback(rlem_control control) noexcept : control_(control) {}
    // A stream may go on using the control, and must not be left with this address.
    ~ProgressCallback() {
        if (registered_) rlem_control_set_progress(control_, nullptr, nullptr);
    }

    void set(Function function) {
        const std::lock_guard<std::mutex> lock(mutex_);
        check(rlem_control_set_progress(control_, function ? run : nullptr, this));
        registered_ = static_cast<bool>(function);
        function_.swap(function);
    }

private:
    static int run(void *self) noexcept {
        return run_callback([&] {
            const Function function = static_cast<ProgressCallback *>(self)->copy();
            return !function || function();
        });
    }
    // The copy keeps the callback alive, should it be replaced while it runs.
    Function copy() {
        const std::lock_guard<std::mutex> lock(mutex_);
        return function_;
    }

    rlem_control control_;
    std::mutex mutex_;
    Function function_;
    bool registered_ = false;
};

}  // namespace detail

// An array that the library returned.
template <class T>
class Array {
public:
    template <class Call, class = std::enable_if_t<std::is_invocable_v<Call, T **, size_t *>>>
    explicit Array(Call call) {
        T *items;
        detail::call(call, &items, &size_);
        items_.reset(items);
    }
    const T *data() const noexcept { return items_.get(); }
    size_t size() const noexcept { return items_ ? size_ : 0; }
    bool empty() const noexcept { return size() == 0; }
    const T *begin() const noexcept { return data(); }
    const T *end() const noexcept { return data() + size(); }
    const T &operator[](size_t i) const noexcept { return data()[i]; }

private:
    detail::Owned<T> items_{nullptr, rlem_free};
    size_t size_ = 0;
};

// The matches of many texts: found[i] is those of text i, with positions that start at 0 in it.
class MatchesByText {
public:
    // A view, which the MatchesByText must outlive.
    class Matches {
    public:
        Matches(const Match *begin, const Match *end) noexcept : begin_(begin), end_(end) {}
        const Match *data() const noexcept { return begin_; }
        size_t size() const noexcept { return static_cast<size_t>(end_ - begin_); }
        bool empty() const noexcept { return begin_ == end_; }
        const Match *begin() const noexcept { return begin_; }
        const Match *end() const noexcept { return end_; }
        const Match &operator[](size_t i) const noexcept { return begin_[i]; }

    private:
        const Match *begin_, *end_;
    };

    // The number of texts.
    size_t size() const noexcept { return detail::string_count(offsets_); }
    Matches operator[](size_t i) const noexcept { return {all_.data() + offsets_[i], all_.data() + offsets_[i + 1]}; }
    const Array<Match> &all() const noexcept { return all_; }
    // Text i has those of all() from offsets()[i] up to offsets()[i + 1].
    const std::vector<size_t> &offsets() const noexcept { return offsets_; }

private:
    friend class Dictionary;
    MatchesByText(Array<Match> all, std::vector<size_t> offsets) : all_(std::move(all)), offsets_(std::move(offsets)) {}

    Array<Match> all_;
    std::vector<size_t> offsets_;
};

// Threads, limits, progress and cancelling. Calls take a pointer to one, or nullptr for the
// defaults. It must not be destroyed while a call is using it.
class Control : public detail::Handle<rlem_control, rlem_control_free> {
public:
    // In elements of a text, or runs of patterns.
    struct Progress {
        uint64_t done, total;
    };

    Control() {
        detail::check(rlem_control_create(&raw_));
        callback_ = std::make_unique<detail::ProgressCallback>(raw_);
    }
    Control(Control &&) noexcept = default;
    // By swapping, so that the old callback is removed before the old handle is freed.
    Control &operator=(Control other) noexcept {
        std::swap(raw_, other.raw_);
        callback_.swap(other.callback_);
        return *this;
    }

    void set_threads(size_t threads) { detail::check(rlem_control_set_threads(raw_, threads)); }
    void set_max_matches(size_t limit) { detail::check(rlem_control_set_max_matches(raw_, limit)); }
    void cancel() { detail::check(rlem_control_cancel(raw_)); }
    void reset() { detail::check(rlem_control_reset(raw_)); }

    // How far the latest call has come.
    Progress progress() const { return progress_of(raw_); }

    // Calls callback(done, total) about every 50 ms during long work, on the thread that asked
    // for the work. If it returns false, that call throws RLEM_ERROR_CANCELLED; if it throws, that
    // call throws the same. It is kept until it is replaced, or this object is destroyed.
    template <class Callback>
    void set_progress(Callback callback) {
        // Shared, because std::function copies what it holds, and a callback may have state.
        set_callback([control = raw_, shared = std::make_shared<Callback>(std::move(callback))] {
            const Progress now = progress_of(control);
            return detail::goes_on(*shared, now.done, now.total);
        });
    }
    void set_progress(std::nullptr_t) { set_callback(nullptr); }

    static rlem_control raw(const Control *control) noexcept { return control ? control->get() : nullptr; }

private:
    static Progress progress_of(rlem_control control) {
        Progress now;
        detail::check(rlem_control_progress(control, &now.done, &now.total));
        return now;
    }
    void set_callback(detail::ProgressCallback::Function function) {
        if (!callback_) throw Error(RLEM_ERROR_HANDLE, "the control has been moved from");
        callback_->set(std::move(function));
    }

    std::unique_ptr<detail::ProgressCallback> callback_;
};

// A view, like std::string_view: the data must outlive it. Functions for many strings take one
// text and offsets: string i is the elements from offsets[i] up to offsets[i + 1].
class Text {
    // Calls use(runs, n), with a copy only if the text is in another layout.
    template <class Use>
    auto with_runs(const Control *control, Use use) const {
        if (text_.layout == RLEM_RUNS) return use(static_cast<const Run *>(text_.data), text_.count);
        const Array<Run> runs = encode(control);
        return use(runs.data(), runs.size());
    }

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

    /* An array in C order that is read along one axis: see rlem_text_dense_axis. */
    template <class Symbols>
    static Text dense_axis(const Symbols &symbols, std::size_t length, std::size_t stride) noexcept {
        return rlem_text_dense_axis(std::data(symbols), detail::type_of_column<Symbols>, std::size(symbols), length, stride);
    }

    template <class Symbols, class Lengths>
    static Text columns(const Symbols &symbols, const Lengths &lengths) {
        return rlem_text_columns(std::data(symbols), detail::type_of_column<Symbols>, std::data(lengths),
                                 detail::type_of_column<Lengths>, common_size(symbols, lengths));
    }

    template <class Symbols, class Ends>
    static Text run_ends(const Symbols &symbols, const Ends &ends) {
        return rlem_text_run_ends(std::data(symbols), detail::type_of_column<Symbols>, std::data(ends),
                                  detail::type_of_column<Ends>, common_size(symbols, ends));
    }

    // Only the positions from start up to end, as in a sliced Arrow array.
    template <class Symbols, class Ends>
    static Text run_ends_slice(const Symbols &symbols, const Ends &ends, uint64_t start, uint64_t end) {
        rlem_text text = run_ends(symbols, ends).text_;
        text.layout = RLEM_RUN_ENDS_SLICE;
        text.start = start;
        text.end = end;
        return text;
    }

    // Sorted rows that do not overlap, with gap between them: see rlem_text_intervals.
    // The gap is a symbol such as RLEM_NULL, or for rules a float or a double.
    template <class Symbols, class Starts, class Ends, class Gap>
    static Text intervals(const Symbols &symbols, const Starts &starts, const Ends &ends, Gap gap) {
        static_assert(detail::type_of_column<Starts> == detail::type_of_column<Ends>, "starts and ends have one type");
        common_size(symbols, starts);
        rlem_text text = rlem_text_intervals(std::data(symbols), detail::type_of_column<Symbols>, std::data(starts),
                                             std::data(ends), detail::type_of_column<Ends>, common_size(symbols, ends), 0);
        if constexpr (std::is_floating_point_v<Gap>) {
            const double wide = gap;
            std::memcpy(&text.end, &wide, sizeof wide);
            text.reserved = detail::type_of<Gap>();
        } else {
            text.end = static_cast<uint64_t>(gap);
        }
        return text;
    }

    // An array or vector of Texts, one after another. It too must outlive the view.
    template <class Texts>
    static Text chunks(const Texts &texts) noexcept {
        static_assert(std::is_same_v<decltype(std::data(texts)), const Text *>, "chunks are Texts");
        static_assert(std::is_standard_layout_v<Text> && sizeof(Text) == sizeof(rlem_text));
        return rlem_text_chunks(reinterpret_cast<const rlem_text *>(std::data(texts)), std::size(texts));
    }

    // This text with its column of symbols taken as indexes into a table of uint64_t.
    template <class Table>
    Text with_table(const Table &table) const noexcept {
        static constexpr uint64_t unread = 0;  // an empty vector's data may be NULL, which means no table
        rlem_text text = text_;
        text.table_size = std::size(table);
        text.table = text.table_size ? std::data(table) : &unread;
        return text;
    }

    // The number of symbols that it decodes to.
    uint64_t length(const Control *control = nullptr) const {
        uint64_t symbols;
        detail::call(rlem_length, get(), Control::raw(control), &symbols);
        return symbols;
    }

    // Its maximal runs.
    Array<Run> encode(const Control *control = nullptr) const {
        return Array<Run>([&](Run **out, size_t *n) { return rlem_encode(get(), Control::raw(control), out, n); });
    }

    template <class Integer>
    std::vector<Integer> decode(const Control *control = nullptr) const {
        static_assert(std::is_integral_v<Integer>, "runs decode to integers");
        return with_runs(control, [&](const Run *runs, size_t n) {
            const uint64_t needed = Text(runs, n).length(control);
            std::vector<Integer> symbols;
            if (needed > symbols.max_size()) throw Error(RLEM_ERROR_LIMIT, "the decoded text is too long for a vector");
            symbols.resize(static_cast<size_t>(needed));
            size_t written;
            detail::check(rlem_decode(runs, n, detail::type_of<Integer>(), symbols.data(), symbols.size(), &written));
            return symbols;
        });
    }

    // -1, 0 or 1 as its decoded string comes before, equals or comes after that of other.
    int compare(Text other) const {
        return with_runs(nullptr, [&](const Run *a, size_t n_a) {
            return other.with_runs(nullptr, [&](const Run *b, size_t n_b) {
                int order;
                detail::check(rlem_compare(a, n_a, b, n_b, &order));
                return order;
            });
        });
    }

    // The indexes of the strings that offsets mark out, sorted stably by their decoded forms.
    std::vector<size_t> sorted_order(const std::vector<size_t> &offsets, const Control *control = nullptr) const {
        std::vector<size_t> order(detail::string_count(offsets));
        detail::call(rlem_sort, get(), offsets.data(), order.size(), Control::raw(control), order.data());
        return order;
    }

    // A range pattern whose runs may be shorter or longer than these by a share: 0.25 allows a quarter.
    std::vector<Range> widen(double tolerance) const {
        return with_runs(nullptr, [&](const Run *runs, size_t n) {
            std::vector<Range> ranges(n);
            size_t written;
            detail::check(rlem_widen(runs, n, tolerance, ranges.data(), &written));
            ranges.resize(written);
            return ranges;
        });
    }

    const rlem_text *get() const noexcept { return &text_; }

private:
    template <class Symbols, class Extents>
    static size_t common_size(const Symbols &symbols, const Extents &extents) {
        if (std::size(symbols) != std::size(extents)) throw Error(RLEM_ERROR_TEXT, "the columns differ in size");
        return std::size(symbols);
    }

    rlem_text text_;
};

// Asks for statistics of the rows that each match overlaps, as rlem_measures describes. Give it a
// vector for each that you want, and measure resizes and fills them. T is the type of the values.
//
//     Measures<float>().of(anomaly).max(peaks).sum(totals).measure(text, matches);
template <class T>
class Measures {
public:
    // A number for each row, measured in place of the symbols. It is viewed, not copied.
    template <class Column>
    Measures &of(const Column &column) noexcept {
        static_assert(detail::type_of_column<Column> == detail::type_of<T>(), "the column holds another type");
        static constexpr T unread{};  // an empty vector's data may be NULL, which means no column
        column_size_ = std::size(column);
        column_ = column_size_ ? static_cast<const void *>(std::data(column)) : &unread;
        return *this;
    }
    Measures &min(std::vector<T> &out) noexcept { return min_ = &out, *this; }
    Measures &max(std::vector<T> &out) noexcept { return max_ = &out, *this; }
    Measures &argmin(std::vector<int64_t> &out) noexcept { return argmin_ = &out, *this; }
    Measures &argmax(std::vector<int64_t> &out) noexcept { return argmax_ = &out, *this; }
    Measures &sum(std::vector<double> &out) noexcept { return sum_ = &out, *this; }
    Measures &mean(std::vector<double> &out) noexcept { return mean_ = &out, *this; }
    Measures &count(std::vector<uint64_t> &out) noexcept { return count_ = &out, *this; }
    Measures &row(std::vector<int64_t> &out) noexcept { return row_ = &out, *this; }

    // matches is any array or vector of them.
    template <class Matches>
    void measure(Text text, const Matches &matches, const Control *control = nullptr) const {
        const rlem_measures places = sized(std::size(matches));
        detail::call(rlem_measure, text.get(), std::data(matches), std::size(matches), &places, Control::raw(control));
    }

    // The statistics are in the order of found.all().
    void measure_many(Text texts, const std::vector<size_t> &offsets, const MatchesByText &found,
                      const Control *control = nullptr) const {
        if (found.size() != detail::string_count(offsets))
            throw Error(RLEM_ERROR_ARGUMENT, "the matches are those of another number of texts");
        const rlem_measures places = sized(found.all().size());
        detail::call(rlem_measure_many, texts.get(), offsets.data(), found.size(), found.all().data(),
                     found.offsets().data(), &places, Control::raw(control));
    }

private:
    rlem_measures sized(size_t n) const {
        const auto place = [n](auto *out) { return out ? (out->resize(n), out->data()) : nullptr; };
        return {column_,        column_size_,   detail::type_of<T>(), 0,            place(min_),   place(max_),
                place(argmin_), place(argmax_), place(sum_),          place(mean_), place(count_), place(row_)};
    }

    const void *column_ = nullptr;
    size_t column_size_ = 0;
    std::vector<T> *min_ = nullptr, *max_ = nullptr;
    std::vector<int64_t> *argmin_ = nullptr, *argmax_ = nullptr, *row_ = nullptr;
    std::vector<double> *sum_ = nullptr, *mean_ = nullptr;
    std::vector<uint64_t> *count_ = nullptr;
};

// The matches of a whole text, found as a range-for asks for them. It can be walked once.
// After a break, or a cancelled call, another loop or read goes on with the next match.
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

    // The control must outlive the cursor's use of it.
    void set_control(const Control *control) noexcept { control_ = Control::raw(control); }

    // The next limit matches. Fewer mean the end.
    std::vector<Match> read(size_t limit) {
        while (waiting() < limit) {
            // The room doubles, so a limit far past the number of matches costs no memory.
            const size_t room = std::min(limit - waiting(), std::max(waiting(), max_batch));
            if (fetch(rlem_cursor_read, room) < room) break;
        }
        const size_t n = std::min(limit, waiting());
        if (n == 0) return {};
        std::vector<Match> matches(batch_.data() + at_, batch_.data() + at_ + n);
        at_ += n;
        return matches;
    }

private:
    static constexpr size_t max_batch = 1024;

    bool next(Match &match) {
        if (!waiting() && !fetch(rlem_cursor_next, std::min(2 * batch_.size() + 1, max_batch))) return false;
        match = batch_[at_++];
        return true;
    }

    // The matches found and not yet handed over. A moved-from cursor has none.
    size_t waiting() const noexcept { return batch_.empty() ? 0 : size_ - at_; }

    // Adds up to room matches to those waiting, even if it then throws, and says how many.
    size_t fetch(decltype(rlem_cursor_read) *from_library, size_t room) {
        const size_t kept = waiting();
        if (kept && at_) std::copy(batch_.data() + at_, batch_.data() + size_, batch_.data());
        at_ = 0;
        size_ = kept;
        batch_.resize(kept + room);
        detail::call([&] {
            size_t n = 0;
            const rlem_status status = from_library(raw_, control_, batch_.data() + kept, room, &n);
            size_ += n;
            return status;
        });
        return size_ - kept;
    }

    rlem_control control_ = nullptr;
    std::vector<Match> batch_;
    size_t at_ = 0, size_ = 0;
};

class Stream : public detail::Handle<rlem_stream, rlem_stream_free> {
public:
    void set_control(const Control *control) { detail::check(rlem_stream_set_control(raw_, Control::raw(control))); }
    void feed(Text chunk) { detail::call(rlem_stream_feed_text, raw_, chunk.get()); }
    void feed_runs(const Run *runs, size_t n) { detail::call(rlem_stream_feed, raw_, runs, n); }
    void skip() { detail::call(rlem_stream_skip, raw_); }
    void finish() { detail::call(rlem_stream_finish, raw_); }
    void reset() { detail::check(rlem_stream_reset(raw_)); }

    // The number of symbols fed.
    uint64_t position() { return state().position; }
    bool finished() { return state().finished != 0; }

    // How many matches poll(limit) would return.
    size_t ready(size_t limit = SIZE_MAX) {
        size_t n;
        detail::call(rlem_stream_ready, raw_, limit, &n);
        return n;
    }

    // The matches that are settled, or the next limit of them.
    std::vector<Match> poll(size_t limit = SIZE_MAX) {
        size_t n = ready(limit);
        std::vector<Match> matches(n);
        if (n) detail::call(rlem_stream_poll, raw_, matches.data(), n, &n);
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

    // Bytes of your own, which go into clones and snapshots.
    void set_metadata(std::string_view data) {
        detail::check(rlem_stream_set_metadata(raw_, data.data(), data.size()));
    }
    std::string metadata() {
        return detail::bytes([&](void **data, size_t *size) { return rlem_stream_metadata(raw_, data, size); });
    }

private:
    friend class Dictionary;
    Stream() = default;

    struct State {
        uint64_t position;
        int finished;
    };
    State state() {
        State now;
        detail::check(rlem_stream_position(raw_, &now.position, &now.finished));
        return now;
    }
};

// Dictionary::replace for a text that arrives in chunks. A run may be split between two results.
class Replacer : public detail::Handle<rlem_replacer, rlem_replacer_free> {
public:
    // Takes a chunk, and returns the output so far.
    Array<Run> feed(Text chunk, const Control *control = nullptr) {
        return Array<Run>(
            [&](Run **out, size_t *n) { return rlem_replacer_feed(raw_, chunk.get(), Control::raw(control), out, n); });
    }

    // Ends the text, and returns the rest of the output.
    Array<Run> finish(const Control *control = nullptr) {
        return Array<Run>(
            [&](Run **out, size_t *n) { return rlem_replacer_finish(raw_, Control::raw(control), out, n); });
    }

private:
    friend class Dictionary;
    Replacer() = default;
};

class Dictionary : public detail::Handle<rlem_dict, rlem_dict_free> {
public:
    // Part of a rule that can never apply.
    struct Warning {
        size_t rule;
        std::string message;
    };

    static Dictionary from_bytes(std::string_view data, uint64_t memory_limit = RLEM_DEFAULT_MEMORY_LIMIT) {
        return from_bytes_with(nullptr, data, memory_limit);
    }
    static Dictionary load(const std::string &path, uint64_t memory_limit = RLEM_DEFAULT_MEMORY_LIMIT) {
        return load_with(nullptr, path, memory_limit);
    }
    static Dictionary from_bytes_with(const Control *control, std::string_view data,
                                      uint64_t memory_limit = RLEM_DEFAULT_MEMORY_LIMIT) {
        Dictionary d;
        detail::call(rlem_dict_load, data.data(), data.size(), memory_limit, Control::raw(control), &d.raw_);
        return d;
    }
    static Dictionary load_with(const Control *control, const std::string &path,
                                uint64_t memory_limit = RLEM_DEFAULT_MEMORY_LIMIT) {
        Dictionary d;
        detail::call(rlem_dict_load_file, path.c_str(), memory_limit, Control::raw(control), &d.raw_);
        return d;
    }
    std::string to_bytes() const {
        return detail::bytes([&](void **data, size_t *size) { return rlem_dict_save(raw_, data, size); });
    }
    void save(const std::string &path) const { detail::check(rlem_dict_save_file(raw_, path.c_str())); }

    size_t size() const { return property(rlem_dict_patterns); }
    size_t memory_usage() const { return property(rlem_dict_memory); }
    size_t max_runs() const { return property(rlem_dict_max_runs); }
    Kind kind() const { return static_cast<Kind>(options().kind); }
    bool deterministic() const { return options().deterministic != 0; }
    bool has_rules() const { return property(rlem_dict_has_rules) != 0; }
    std::string metadata() const {
        return detail::bytes([&](void **data, size_t *size) { return rlem_dict_metadata(raw_, data, size); });
    }

    // A rule as it was written.
    std::string rule(size_t index) const {
        char *written;
        detail::check(rlem_dict_rule(raw_, index, &written));
        const detail::Owned<char> owner(written, rlem_free);
        return written;
    }

    // The symbol of a name, if some rule has that name.
    std::optional<uint64_t> symbol(const std::string &name) const {
        uint64_t value;
        int found;
        detail::check(rlem_dict_symbol(raw_, detail::c_string(name), &value, &found));
        if (!found) return std::nullopt;
        return value;
    }

    // Its rules, compiled for a text in which so many symbols last so long.
    Dictionary for_unit(std::chrono::nanoseconds span, uint64_t symbols = 1, bool timed_only = false,
                        const Control *control = nullptr) const {
        Dictionary d;
        detail::call(rlem_dict_for_unit, raw_, static_cast<uint64_t>(span.count()), symbols, timed_only,
                     Control::raw(control), &d.raw_);
        return d;
    }

    // The parts of its rules that no text can use.
    std::vector<Warning> warnings() const { return warnings_of(nullptr); }
    // The members of classes that this text's type cannot hold.
    std::vector<Warning> warnings(Text text) const { return warnings_of(text.get()); }

    // Calls callback(match) for each match, in order: the fastest way to see them, since none are
    // gathered. If it returns false, the scan stops and returns false. If it throws, so does the scan.
    template <class Callback>
    bool scan(Text text, Callback &&callback, const Control *control = nullptr) const {
        bool stopped = false;
        auto visit = [&](const Match *matches, size_t n) {
            stopped = !std::all_of(matches, matches + n, [&](const Match &m) { return detail::goes_on(callback, m); });
            return !stopped;
        };
        const rlem_match_fn take_batch = [](void *user, const Match *matches, size_t n) {
            return detail::run_callback([&] { return (*static_cast<decltype(visit) *>(user))(matches, n); });
        };
        detail::call([&]() -> rlem_status {
            const rlem_status status = rlem_dict_scan(raw_, text.get(), Control::raw(control), take_batch, &visit);
            if (stopped) return RLEM_OK;
            return status;
        });
        return !stopped;
    }

    Array<Match> find(Text text, const Control *control = nullptr) const {
        return Array<Match>(
            [&](Match **out, size_t *n) { return rlem_dict_find(raw_, text.get(), Control::raw(control), out, n); });
    }

    MatchesByText find_many(Text texts, const std::vector<size_t> &offsets, const Control *control = nullptr) const {
        const size_t n = detail::string_count(offsets);
        std::vector<size_t> match_offsets(n + 1);
        Array<Match> all([&](Match **out, size_t *total) {
            const rlem_status status = rlem_dict_find_many(raw_, texts.get(), offsets.data(), n, Control::raw(control),
                                                           out, match_offsets.data());
            *total = match_offsets.back();
            return status;
        });
        return {std::move(all), std::move(match_offsets)};
    }

    // The text's data must outlive the cursor, so it may not be a temporary.
    Cursor matches(Text text) const { return Cursor(raw_, text); }
    Cursor matches(std::vector<Run> &&) const = delete;
    Cursor matches(Array<Run> &&) const = delete;
    Cursor matches(std::initializer_list<Run>) const = delete;

    std::vector<uint64_t> count(Text text, const Control *control = nullptr) const {
        std::vector<uint64_t> counts(size());
        detail::call(rlem_dict_count, raw_, text.get(), Control::raw(control), counts.data(), counts.size());
        return counts;
    }

    // The counts of text i begin at i * size().
    std::vector<uint64_t> count_many(Text texts, const std::vector<size_t> &offsets,
                                     const Control *control = nullptr) const {
        const size_t n = detail::string_count(offsets);
        std::vector<uint64_t> counts(n * size());
        detail::call(rlem_dict_count_many, raw_, texts.get(), offsets.data(), n, Control::raw(control), counts.data(),
                     counts.size());
        return counts;
    }

    // The summaries of text i begin at i * size().
    std::vector<int64_t> summarize_many(Text texts, const std::vector<size_t> &offsets, Summary summary,
                                        const Control *control = nullptr) const {
        const size_t n = detail::string_count(offsets);
        std::vector<int64_t> cells(n * size());
        detail::call(rlem_dict_summarize_many, raw_, texts.get(), offsets.data(), n, static_cast<rlem_summary>(summary),
                     Control::raw(control), cells.data(), cells.size());
        return cells;
    }

    bool contains(Text text, const Control *control = nullptr) const {
        int found;
        detail::call(rlem_dict_contains, raw_, text.get(), Control::raw(control), &found);
        return found != 0;
    }

    Array<Run> replace(Text text, const std::vector<std::vector<Run>> &replacements,
                       const Control *control = nullptr) const {
        const detail::Joined joined(replacements);
        return Array<Run>([&](Run **out, size_t *n) {
            return rlem_dict_replace(raw_, text.get(), Text(joined.runs).get(), joined.offsets.data(),
                                     replacements.size(), Control::raw(control), out, n);
        });
    }

    Replacer replacer(const std::vector<std::vector<Run>> &replacements) const {
        const detail::Joined joined(replacements);
        Replacer r;
        detail::check(
            rlem_replacer_create(raw_, Text(joined.runs).get(), joined.offsets.data(), replacements.size(), &r.raw_));
        return r;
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

    template <class T>
    T property(rlem_status (*getter)(rlem_dict, T *)) const {
        T value;
        detail::check(getter(raw_, &value));
        return value;
    }

    struct Options {
        rlem_kind kind;
        int deterministic;
    };
    Options options() const {
        Options own;
        detail::check(rlem_dict_options(raw_, &own.kind, &own.deterministic));
        return own;
    }

    std::vector<Warning> warnings_of(const rlem_text *text) const {
        const Array<rlem_warning> found(
            [&](rlem_warning **out, size_t *n) { return rlem_dict_warnings(raw_, text, out, n); });
        std::vector<Warning> copies;
        for (const rlem_warning &warning : found) copies.push_back({warning.rule, warning.message});
        return copies;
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
    // Bytes of your own, saved and loaded with the dictionary.
    Builder &set_metadata(std::string_view data) {
        return checked(rlem_builder_set_metadata(raw_, data.data(), data.size()));
    }

    Builder &add(Text literal) {
        const Array<Run> runs = literal.encode();
        return checked(rlem_builder_add(raw_, runs.data(), runs.size()));
    }
    // All of the literals, or none.
    Builder &add_many(Text literals, const std::vector<size_t> &offsets, const Control *control = nullptr) {
        const ControlInUse in_use(raw_, control);
        detail::call(rlem_builder_add_many, raw_, literals.get(), offsets.data(), detail::string_count(offsets));
        return *this;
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

    // The names and numbers in the classes of a rule, as a JSON array.
    std::string rule_values(size_t rule) {
        return detail::bytes([&](void **data, size_t *n) { return rlem_builder_rule_values(raw_, rule, data, n); });
    }

    Dictionary compile(const Control *control = nullptr) {
        Dictionary d;
        const ControlInUse in_use(raw_, control);
        detail::call(rlem_builder_compile, raw_, &d.raw_);
        return d;
    }

private:
    // The library's builder keeps a control until it is replaced, but here a control is for one call.
    struct ControlInUse {
        ControlInUse(rlem_builder b, const Control *control) : builder(b) {
            detail::check(rlem_builder_set_control(builder, Control::raw(control)));
        }
        ~ControlInUse() { rlem_builder_set_control(builder, nullptr); }
        rlem_builder builder;
    };

    Builder &checked(rlem_status status) { return detail::check(status), *this; }
};

// Steps of a range pattern.
constexpr Range between(uint64_t symbol, uint64_t min, uint64_t max = RLEM_UNBOUNDED) { return {symbol, min, max, 0}; }
constexpr Range anything(uint64_t min, uint64_t max = RLEM_UNBOUNDED) { return {0, min, max, 1}; }

// A step like those of Text::widen, around a length that need not be whole, with slack more on either side.
inline Range around(uint64_t symbol, double length, double tolerance, double slack = 0) {
    Range range = between(symbol, 1);
    detail::check(rlem_around(&length, 1, tolerance, slack, &range));
    return range;
}

// An amount of time as rules write it, such as "30s" or "1/44100s", as an exact fraction: the
// first over the second. Those are the arguments of Builder::set_unit and Dictionary::for_unit.
inline std::pair<std::chrono::nanoseconds, uint64_t> parse_duration(const std::string &amount) {
    const std::string fraction =
        detail::bytes([&](void **data, size_t *n) { return rlem_parse_duration(detail::c_string(amount), data, n); });
    const char *const end = fraction.data() + fraction.size();
    std::chrono::nanoseconds::rep numerator = 0;
    uint64_t denominator = 1;
    auto parsed = std::from_chars(fraction.data(), end, numerator);
    if (parsed.ec == std::errc() && parsed.ptr != end) parsed = std::from_chars(parsed.ptr + 1, end, denominator);
    if (parsed.ec != std::errc())
        throw Error(RLEM_ERROR_OVERFLOW, (amount + " is " + fraction + " ns, which 64 bits cannot hold").c_str());
    return {std::chrono::nanoseconds(numerator), denominator};
}

// The version of the library that is loaded. RLEM_VERSION is that of the header.
inline std::string_view library_version() noexcept { return rlem_version(); }

// The number of handles made and not yet freed, for leak checks.
inline size_t live_handles() {
    size_t n;
    detail::check(rlem_live_handles(&n));
    return n;
}

}  // namespace rlematch

#endif
