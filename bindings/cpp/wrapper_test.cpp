// The C++ wrapper.
#include <rlematch.hpp>

#include <array>
#include <filesystem>
#include <random>
#include <thread>

#include "check.h"

using namespace std::chrono_literals;
using rlematch::Builder;
using rlematch::Control;
using rlematch::Dictionary;
using rlematch::Match;
using rlematch::Run;
using rlematch::Text;

// Checks a container against the initializers that follow.
#define HOLDS(type, container, ...) \
    do { \
        const auto &got = container; \
        SAME(type, got.data(), got.size(), __VA_ARGS__); \
    } while (0)

template <class Call>
static rlem_status thrown_by(Call call) {
    try {
        call();
    } catch (const rlematch::Error &error) {
        return error.status();
    }
    return RLEM_OK;
}

// What a call throws, which must be an Exception.
template <class Exception = rlematch::Error, class Call>
static Exception caught(Call call) {
    try {
        call();
    } catch (const Exception &exception) {
        return exception;
    }
    CHECK(!"an exception");
    abort();
}

// Not a std::exception, so that only an exception that is carried whole can be caught as one.
struct Thrown {
    uint64_t value;
};

static Dictionary ab_and_b() { return Builder().add(Text::bytes("ab")).add(Text::bytes("b")).compile(); }

// For ab_and_b, more matches than any call can get through.
static const std::vector<Run> endless_b{{'b', INT64_MAX}};

// Runs enough for a call to use threads, and to look at its control.
static std::string many_ab() {
    std::string text = "ab";
    for (int i = 0; i < 20; i++) text += text;
    return text;
}

static void searching() {
    auto d = rlematch::Builder(rlematch::Kind::leftmost_longest)
                 .add({{'a', 2}, {'b', 1}})
                 .add(Text::bytes("c"))
                 .add_range({rlematch::between('d', 2), rlematch::anything(1, 1)})
                 .compile();
    d = rlematch::Dictionary::from_bytes(d.to_bytes());
    const std::vector<int16_t> symbols{'a', 'b', 'c', 'd', 'e'}, ends{3, 4, 5, 9, 10};
    const Text text = Text::run_ends(symbols, ends);

    const auto found = d.find(text);
    SAME(rlem_match, found.data(), found.size(), {0, 1, 4}, {1, 4, 5}, {2, 5, 10});
    auto cursor = d.matches(text);
    const std::vector<rlematch::Match> pulled(cursor.begin(), cursor.end());
    SAME(rlem_match, pulled.data(), pulled.size(), {0, 1, 4}, {1, 4, 5}, {2, 5, 10});
    CHECK(d.size() == 3 && d.memory_usage() > 0 && d.contains(text) && d.count({{'c', 7}}) == std::vector<uint64_t>({0, 7, 0}));
    CHECK(d.count_many(text, {0, 2, 5}) == std::vector<uint64_t>({1, 0, 0, 0, 1, 1}));
    CHECK(d.summarize_many(text, {0, 2, 5}, rlematch::Summary::count) == std::vector<int64_t>({1, 0, 0, 0, 1, 1}));
    CHECK(d.summarize_many(text, {0, 2, 5}, rlematch::Summary::first)[1] == -1);
    const auto replaced = d.replace(text, {{}, {{'a', 4}}, {}});
    SAME(rlem_run, replaced.data(), replaced.size(), {'a', 5});

    auto stream = d.stream();
    stream.feed(Text::bytes("aa"));
    auto resumed = d.resume(stream.clone().snapshot());
    resumed.feed({{'b', 9}});
    resumed.finish();
    const auto polled = resumed.poll();
    SAME(rlem_match, polled.data(), polled.size(), {0, 0, 3});

    const std::vector<rlematch::Run> endless{{'c', INT64_MAX}};
    for (const auto &match : d.matches(endless))
        if (match.start == 5000) break;

    rlematch::Control control;
    control.set_max_matches(10);
    CHECK(thrown_by([&] { d.find(endless, &control); }) == RLEM_ERROR_TOO_MANY_MATCHES);
    control.cancel();
    CHECK(thrown_by([&] { d.count(text, &control); }) == RLEM_ERROR_CANCELLED);
    CHECK(thrown_by([&] { Text::columns(symbols, std::vector<int>(1)); }) == RLEM_ERROR_TEXT);
    CHECK(thrown_by([] { rlematch::Builder builder{static_cast<rlematch::Kind>(9)}; }) == RLEM_ERROR_ARGUMENT);
    const auto moved = std::move(d);
    CHECK(thrown_by([&] { d.size(); }) == RLEM_ERROR_HANDLE && moved.size() == 3);
}

static void rules() {
    auto builder = rlematch::Builder();
    builder.add_rule("[>0.5]{1min,} off").set_symbol("off", 0).set_unit(std::chrono::seconds(30));
    const auto d = builder.compile();
    const std::vector<float> levels{0.25f, 0.75f, 9, 0};
    const auto found = d.find(Text::dense(levels));
    SAME(rlem_match, found.data(), found.size(), {0, 1, 4});
    const std::vector<float> time_first{1, 0, 1, 0, 0, 0};
    const auto down = d.find(Text::dense_axis(time_first, 3, 2));
    SAME(rlem_match, down.data(), down.size(), {0, 0, 6});
    const std::vector<int> starts{10, 11, 20, 25}, ends{11, 13, 22, 26};
    const auto off_between = d.find(Text::intervals(levels, starts, ends, 0));
    SAME(rlem_match, off_between.data(), off_between.size(), {0, 1, 10}, {0, 10, 16});
    const auto on_between = d.find(Text::intervals(levels, starts, ends, 0.75f));
    SAME(rlem_match, on_between.data(), on_between.size(), {0, 1, 16});
    auto stream = d.stream();
    stream.feed(Text::columns(std::vector<double>{1, 0}, std::vector<int>{2, 5}));
    const auto going_on = stream.peek();
    SAME(rlem_match, going_on.data(), going_on.size(), {0, 0, 7});
    CHECK(stream.poll().empty() && thrown_by([&] { builder.add_rule("a |"); }) == RLEM_ERROR_PATTERN);
}

static bool starts_at_zero(const Match &match) { return match.start == 0; }

static void scanning() {
    const auto d = ab_and_b();
    const Text text = Text::bytes("abb");
    std::vector<Match> seen;
    CHECK(d.scan(text, [&](const Match &match) { seen.push_back(match); }));
    HOLDS(Match, seen, {0, 0, 2}, {1, 1, 2}, {1, 2, 3});
    CHECK(!d.scan(text, starts_at_zero) && d.scan(Text::bytes("b"), &starts_at_zero));

    // The callback is neither copied nor called after it says to stop.
    struct {
        std::unique_ptr<uint64_t> calls = std::make_unique<uint64_t>(0);
        uint64_t last = 0;
        bool operator()(Match match) {
            last = match.start;
            return ++*calls < 5000;
        }
    } counter;
    CHECK(!d.scan(endless_b, counter) && *counter.calls == 5000 && counter.last == 4999);

    const auto throwing = [](const Match &match) {
        if (match.start == 7000) throw Thrown{match.end};
    };
    CHECK(caught<Thrown>([&] { d.scan(endless_b, throwing); }).value == 7001);

    // An exception belongs to the innermost scan, and the outer one can still throw its own.
    const auto nested = [&](const Match &) {
        throw Thrown{caught<Thrown>([&] { d.scan(endless_b, throwing); }).value + 1};
    };
    CHECK(caught<Thrown>([&] { d.scan(text, nested); }).value == 7002);
    CHECK(thrown_by([&] { d.scan(text, [&](const Match &) { d.rule(0); }); }) == RLEM_ERROR_ARGUMENT);

    Control control;
    CHECK(thrown_by([&] { d.scan(endless_b, [&](const Match &) { control.cancel(); }, &control); }) ==
          RLEM_ERROR_CANCELLED);
    const std::vector<int> symbols{'b'}, lengths{-1};
    CHECK(thrown_by([&] { d.scan(Text::columns(symbols, lengths), starts_at_zero); }) == RLEM_ERROR_TEXT);

    // Threads share a long text, and the callback still runs on this one.
    const std::string long_text = many_ab();
    control = Control();
    control.set_threads(2);
    const auto caller = std::this_thread::get_id();
    const auto late = [&](const Match &match) {
        CHECK(std::this_thread::get_id() == caller);
        if (match.start == 2000000) throw Thrown{match.end};
    };
    CHECK(caught<Thrown>([&] { d.scan(Text::bytes(long_text), late, &control); }).value == 2000002);
}

static void progress() {
    const auto d = ab_and_b();
    const auto work = [&](const Control &control) { d.scan(endless_b, [](const Match &) {}, &control); };
    Control first;
    CHECK(first.progress().done == 0 && first.progress().total == 0);

    // The callback keeps its state between calls, and moves with the control.
    first.set_progress([calls = 0u, last = std::make_unique<uint64_t>(2)](uint64_t done, uint64_t total) mutable {
        CHECK(done <= total && total == 1);
        if (++calls == *last) throw Thrown{calls};
    });
    Control control = std::move(first);
    CHECK(caught<Thrown>([&] { work(control); }).value == 2 && control.progress().total == 1);
    CHECK(thrown_by([&] { first.set_progress(nullptr); }) == RLEM_ERROR_HANDLE);

    // A callback may replace itself, and still use what it has captured.
    control.set_progress([&control, word = std::string(100, 'x')](uint64_t, uint64_t) {
        control.set_progress([](uint64_t, uint64_t) { return false; });
        return word == std::string(100, 'x');
    });
    CHECK(thrown_by([&] { work(control); }) == RLEM_ERROR_CANCELLED);

    // Each thread that shares a control gets its own exception.
    static thread_local uint64_t own_number;
    control.set_progress([](uint64_t, uint64_t) { throw Thrown{own_number}; });
    const auto numbered = [&](uint64_t number) {
        own_number = number;
        CHECK(caught<Thrown>([&] { work(control); }).value == number);
    };
    std::thread other(numbered, 1);
    numbered(2);
    other.join();

    // To a C call the exception is only a cancellation, and no later call throws it.
    const auto ignore = [](void *, const Match *, size_t) { return 0; };
    CHECK(rlem_dict_scan(d.get(), Text(endless_b).get(), control.get(), ignore, nullptr) == RLEM_ERROR_CANCELLED);
    control.cancel();
    CHECK(thrown_by([&] { d.count(endless_b, &control); }) == RLEM_ERROR_CANCELLED);
    control.reset();

    // Without its callback, a call lasts until it is cancelled.
    control.set_progress(nullptr);
    std::thread canceller([&] {
        std::this_thread::sleep_for(150ms);
        control.cancel();
    });
    CHECK(thrown_by([&] { work(control); }) == RLEM_ERROR_CANCELLED);
    canceller.join();
}

// A stream goes on using a control that is gone, but not its callback.
static void progress_of_a_stream() {
    auto stream = ab_and_b().stream();
    stream.feed(endless_b);
    const auto alive = std::make_shared<uint64_t>(9);
    Control control;
    control.set_max_matches(10);
    control.set_progress([alive](uint64_t, uint64_t) { throw Thrown{*alive}; });
    stream.set_control(&control);
    CHECK(caught<Thrown>([&] { stream.poll(); }).value == 9 && alive.use_count() == 2);
    control = Control();
    CHECK(thrown_by([&] { stream.poll(); }) == RLEM_ERROR_TOO_MANY_MATCHES && alive.use_count() == 1);
    HOLDS(Match, stream.poll(2), {1, 0, 1}, {1, 1, 2});
}

static void cursors() {
    const auto d = ab_and_b();
    const std::vector<Run> text{{'b', 5000}};
    auto cursor = d.matches(text);
    for (const Match &match : cursor)
        if (match.start == 4) break;
    HOLDS(Match, cursor.read(1), {1, 5, 6});
    CHECK(cursor.read(0).empty());

    Control control;
    cursor.set_control(&control);
    control.cancel();
    CHECK(thrown_by([&] { cursor.read(SIZE_MAX); }) == RLEM_ERROR_CANCELLED);
    control.reset();
    uint64_t next = 6;
    for (const Match &match : cursor.read(3000)) CHECK(match.start == next++);
    CHECK(next == 3006 && cursor.begin()->start == next++);

    auto moved = std::move(cursor);
    CHECK(thrown_by([&] { cursor.begin(); }) == RLEM_ERROR_HANDLE);
    for (const Match &match : moved.read(SIZE_MAX)) CHECK(match.start == next++);
    CHECK(next == 5000 && moved.read(1).empty() && moved.begin() == moved.end());
}

static void many_texts() {
    Builder builder;
    const auto d = builder.add_many(Text::bytes("abb"), {0, 2, 3}).add_many(Text::bytes(""), {}).compile();
    const auto found = d.find_many(Text::bytes("abab"), {0, 2, 3, 4});
    CHECK(found.size() == 3 && found[1].empty() && found[0][1].start == 1 && found[0].end() - found[0].begin() == 2);
    HOLDS(Match, found[0], {0, 0, 2}, {1, 1, 2});
    HOLDS(Match, found[2], {1, 0, 1});
    HOLDS(Match, found.all(), {0, 0, 2}, {1, 1, 2}, {1, 0, 1});
    CHECK(d.find_many(Text::bytes("ab"), {}).size() == 0 && d.find_many(Text::bytes("a"), {0, 1})[0].empty());
    CHECK(thrown_by([&] { d.find_many(Text::bytes("ab"), {0, 3}); }) == RLEM_ERROR_TEXT);

    const auto empty = caught([&] { builder.add_many(Text::bytes("c"), {0, 1, 1}); });
    CHECK(empty.status() == RLEM_ERROR_PATTERN && empty.pattern() == 3u && !empty.io_error());

    // A control is for the one call that it is given to.
    Control control;
    control.cancel();
    CHECK(thrown_by([&] { builder.compile(&control); }) == RLEM_ERROR_CANCELLED);
    const std::string literal = many_ab();
    const auto add_literal = [&] { builder.add_many(Text::bytes(literal), {0, literal.size()}, &control); };
    CHECK(thrown_by(add_literal) == RLEM_ERROR_CANCELLED);
    builder.add_ranges({rlematch::between('c', 2, 3)}, {0, 1});
    HOLDS(Match, builder.compile().find(Text::bytes("cc")), {2, 0, 2});
}

static void properties_and_files() {
    const std::string metadata("a\0b", 3);
    Builder builder(rlematch::Kind::earliest);
    const auto built = builder.set_deterministic(true).set_metadata(metadata).add(Text::bytes("aabc")).compile();
    const auto folder = std::filesystem::temp_directory_path();
    const std::string path = folder / ("rlematch-" + std::to_string(std::random_device()()));
    built.save(path);
    Control control;
    for (const auto &d : {Dictionary::load(path), Dictionary::load_with(&control, path),
                          Dictionary::from_bytes_with(&control, built.to_bytes())}) {
        CHECK(d.kind() == rlematch::Kind::earliest && d.deterministic() && d.metadata() == metadata);
        CHECK(d.max_runs() == 3 && !d.has_rules());
    }
    control.cancel();
    CHECK(thrown_by([&] { Dictionary::load_with(&control, path); }) == RLEM_ERROR_CANCELLED);
    CHECK(thrown_by([&] { Dictionary::from_bytes_with(&control, built.to_bytes()); }) == RLEM_ERROR_CANCELLED);
    CHECK(thrown_by([&] { Dictionary::load(path, 1); }) == RLEM_ERROR_LIMIT);
    CHECK(thrown_by([&] { builder.set_memory_limit(1).compile(); }) == RLEM_ERROR_LIMIT);

    std::filesystem::remove(path);
    const auto missing = caught([&] { Dictionary::load(path); });
    CHECK(missing.status() == RLEM_ERROR_IO && missing.io_error() == std::errc::no_such_file_or_directory);
    CHECK(!missing.pattern());

    const size_t before = rlematch::live_handles();
    const auto plain = ab_and_b();
    CHECK(rlematch::live_handles() == before + 1 && rlematch::library_version() == RLEM_VERSION);
    CHECK(plain.kind() == rlematch::Kind::overlapping && !plain.deterministic() && plain.metadata().empty());
}

static void streams() {
    auto stream = ab_and_b().stream();
    const Run runs[] = {{'a', 1}, {'b', 2}, {'a', 1}};
    stream.feed_runs(runs, 3);
    CHECK(stream.position() == 4 && !stream.finished() && stream.ready() == 3 && stream.ready(2) == 2);
    stream.set_metadata("line 7");
    CHECK(stream.clone().metadata() == "line 7");
    stream.skip();
    stream.feed(Text::bytes("b"));
    stream.finish();
    CHECK(stream.finished() && thrown_by([&] { stream.feed_runs(runs, 1); }) == RLEM_ERROR_FINISHED);
    HOLDS(Match, stream.poll(), {0, 3, 5}, {1, 4, 5});
    stream.reset();
    CHECK(stream.position() == 0 && !stream.finished());
}

static void replacers() {
    const auto d = Builder(rlematch::Kind::leftmost_first).add(Text::bytes("ab")).add(Text::bytes("c")).compile();
    auto replacer = d.replacer({{{'x', 2}}, {}});
    std::vector<char> output;
    const auto keep = [&](const rlematch::Array<Run> &runs) {
        for (char symbol : Text(runs).decode<char>()) output.push_back(symbol);
    };
    for (const char *chunk : {"aa", "bcdedea", "b"}) keep(replacer.feed(Text::bytes(chunk)));
    CHECK(!output.empty());
    keep(replacer.finish());
    CHECK(std::string(output.begin(), output.end()) == "axxdedexx");
    CHECK(thrown_by([&] { replacer.feed(Text::bytes("a")); }) == RLEM_ERROR_FINISHED);
    CHECK(thrown_by([&] { d.replacer({{}}); }) == RLEM_ERROR_ARGUMENT);
}

static void reading_rules() {
    Builder builder;
    builder.add_rule("[on 7]{1min,}").add_rule("on 8").set_symbol("on", RLEM_FIRST_LABEL);
    CHECK(builder.rule_values(0) == R"(["on",7])");
    CHECK(caught([&] { builder.add_rule("a |"); }).pattern() == 2u);
    const auto d = builder.compile();
    CHECK(d.has_rules() && d.rule(0) == "[on 7]{1min,}" && d.rule(1) == "on 8");
    CHECK(d.symbol("on") == RLEM_FIRST_LABEL && !d.symbol("off"));
    CHECK(thrown_by([&] { d.rule(2); }) == RLEM_ERROR_ARGUMENT);
    CHECK(thrown_by([&] { d.symbol(std::string("on\0", 3)); }) == RLEM_ERROR_ARGUMENT);

    const auto [span, symbols] = rlematch::parse_duration("1/44100s");
    CHECK(span == 10000000ns && symbols == 441);
    CHECK(rlematch::parse_duration("30s").first == 30s && rlematch::parse_duration("30s").second == 1);
    CHECK(thrown_by([] { rlematch::parse_duration("200000d"); }) == RLEM_ERROR_OVERFLOW);
    CHECK(thrown_by([] { rlematch::parse_duration("soon"); }) == RLEM_ERROR_ARGUMENT);
    HOLDS(Match, d.for_unit(span, symbols).find({{7, 2645999}, {0, 1}, {7, 2646000}}), {0, 2646000, 5292000});
    const auto timed = d.for_unit(30s);
    CHECK(thrown_by([&] { timed.for_unit(1s); }) == RLEM_ERROR_ARGUMENT);
    HOLDS(Match, timed.for_unit(1s, 1, true).find({{7, 59}, {0, 1}, {7, 60}}), {0, 60, 120});
}

static void warnings() {
    const auto d = Builder().add_rule("[on 7]").add_rule("1 | [<1&>5]").set_symbol("on", RLEM_FIRST_LABEL).compile();
    const auto dead = d.warnings();
    CHECK(dead.size() == 1 && dead[0].rule == 1 && dead[0].message.find("column") != std::string::npos);
    const auto unfit = d.warnings(Text::dense(std::vector<float>{7}));
    CHECK(unfit.size() == 1 && unfit[0].rule == 0 && unfit[0].message.find("on can never") != std::string::npos);
    CHECK(ab_and_b().warnings().empty());
}

static void texts() {
    const std::vector<uint8_t> codes{0, 1, 0}, ends{2, 5, 9};
    const std::vector<uint64_t> table{70, 80};
    const Text slice = Text::run_ends_slice(codes, ends, 1, 6).with_table(table);
    HOLDS(Run, slice.encode(), {70, 1}, {80, 3}, {70, 1});
    const std::array<Text, 2> parts{slice, Text::bytes("FFa")};
    const Text whole = Text::chunks(parts);
    HOLDS(Run, whole.encode(), {70, 1}, {80, 3}, {70, 3}, {'a', 1});
    CHECK(whole.length() == 8 && whole.decode<int16_t>() == std::vector<int16_t>({70, 80, 80, 80, 70, 70, 70, 'a'}));
    CHECK(Text::bytes("").decode<int>().empty());
    CHECK(thrown_by([&] { Text::dense(codes).with_table(std::vector<uint64_t>()).encode(); }) == RLEM_ERROR_TEXT);
    CHECK(thrown_by([&] { Text::run_ends(codes, table); }) == RLEM_ERROR_TEXT);
    CHECK(thrown_by([] { Text({{256, 1}}).decode<uint8_t>(); }) == RLEM_ERROR_TEXT);
    CHECK(thrown_by([] { Text(endless_b).decode<uint64_t>(); }) == RLEM_ERROR_LIMIT);

    const Text aab = Text::bytes("aab");
    CHECK(aab.compare({{'a', 1}, {'a', 1}, {'b', 1}}) == 0 && aab.compare(endless_b) == -1);
    CHECK(aab.compare(Text::bytes("aaa")) == 1);
    CHECK(Text::bytes("baaba").sorted_order({0, 1, 2, 4, 5}) == std::vector<size_t>({1, 3, 2, 0}));
    CHECK(aab.sorted_order({}).empty());

    HOLDS(rlem_range, Text({{1, 60}, {1, 40}, {0, 10}}).widen(0.25), {1, 75, 125, 0}, {0, 7, 13, 0});
    HOLDS(rlem_range, aab.widen(0), {'a', 2, 2, 0}, {'b', 1, 1, 0});
    HOLDS(rlem_range, std::vector{rlematch::around(5, 562.5, 0.2, 10)}, {5, 440, 685, 0});
    CHECK(thrown_by([] { rlematch::around(5, 10, -1); }) == RLEM_ERROR_ARGUMENT);
}

static void measures() {
    const Dictionary d = Builder().add_rule("[>30]{2,}").compile();
    const std::vector<float> heat = {28, 31, 35, 33, 29, 32, 31};
    const std::vector<int> calls = {3, 4, 9, 8, 5, 6, 4};
    const Text text = Text::dense(heat);
    std::vector<float> least, peak;
    std::vector<int64_t> low, high, row;
    std::vector<double> sum, mean;
    std::vector<uint64_t> count;
    rlematch::Measures<float>().min(least).max(peak).argmin(low).argmax(high).measure(text, d.find(text));
    HOLDS(float, least, 31, 31);
    HOLDS(float, peak, 35, 32);
    HOLDS(int64_t, low, 1, 6);
    HOLDS(int64_t, high, 2, 5);

    const std::vector<size_t> offsets = {0, 3, 7};
    const auto found = d.find_many(text, offsets);
    auto of_calls = rlematch::Measures<int>().of(calls).sum(sum).mean(mean).count(count).row(row);
    of_calls.measure_many(text, offsets, found);
    HOLDS(double, sum, 13, 10);
    HOLDS(double, mean, 6.5, 5);
    HOLDS(uint64_t, count, 2, 2);
    HOLDS(int64_t, row, 1, 2);
    CHECK(thrown_by([&] { of_calls.measure_many(text, {0, 7}, found); }) == RLEM_ERROR_ARGUMENT);
    CHECK(thrown_by([&] { of_calls.of(std::vector<int>()).measure(text, found.all()); }) == RLEM_ERROR_ARGUMENT);
}

// Programs pass these to std::thread and std::async, which a new overload or parameter would break.
static_assert(std::is_same_v<decltype(&Dictionary::load), Dictionary (*)(const std::string &, uint64_t)>);
static_assert(std::is_same_v<decltype(&Dictionary::from_bytes), Dictionary (*)(std::string_view, uint64_t)>);
static_assert(std::is_same_v<decltype(&rlematch::Stream::feed), void (rlematch::Stream::*)(Text)>);
static_assert(std::is_nothrow_move_constructible_v<Control> && std::is_nothrow_move_assignable_v<Control>);
static_assert(std::is_nothrow_move_constructible_v<rlematch::Cursor>);

int main() {
    searching();
    rules();
    scanning();
    progress();
    progress_of_a_stream();
    cursors();
    many_texts();
    properties_and_files();
    streams();
    replacers();
    reading_rules();
    warnings();
    texts();
    measures();
    check_no_handle_is_left();
}
