// The C++ wrapper.
#include <rlematch.hpp>

#include "check.h"

using rlematch::Text;

template <class Call>
static rlem_status thrown_by(Call call) {
    try {
        call();
    } catch (const rlematch::Error &error) {
        return error.status();
    }
    return RLEM_OK;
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
    auto stream = d.stream();
    stream.feed(Text::columns(std::vector<double>{1, 0}, std::vector<int>{2, 5}));
    const auto going_on = stream.peek();
    SAME(rlem_match, going_on.data(), going_on.size(), {0, 0, 7});
    CHECK(stream.poll().empty() && thrown_by([&] { builder.add_rule("a |"); }) == RLEM_ERROR_PATTERN);
}

int main() {
    searching();
    rules();
    check_no_handle_is_left();
}
