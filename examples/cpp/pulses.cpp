// Finds the start of an infrared remote's frame in a signal, whatever its jitter.
#include <iostream>
#include <rlematch.hpp>

int main() try {
    constexpr uint64_t low = 0, high = 1;
    const auto dictionary = rlematch::Builder()
                                .add_range({rlematch::between(high, 8000, 10000), rlematch::between(low, 4000, 5000)})
                                .compile();

    const std::vector<uint8_t> levels{low, high, low, high, low, high, low, high};
    const std::vector<uint32_t> microseconds{3000000, 9040, 4470, 560, 40000, 8950, 2250, 560};
    for (const rlematch::Match &match : dictionary.matches(rlematch::Text::columns(levels, microseconds)))
        std::cout << "frame header from " << match.start << " to " << match.end << " us\n";
} catch (const rlematch::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
