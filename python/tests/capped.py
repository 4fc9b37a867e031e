"""Programs that test_memory.py runs as real processes, under a cap on their memory."""

import ctypes
import itertools
import mmap
import random
import resource
import sys

import rlematch
from rlematch import ANY, Dictionary, Runs

KINDS = "overlapping", "earliest", "leftmost-first", "leftmost-longest"
MIB = 2**20


def memory(field="VmHWM"):
    with open("/proc/self/status") as status:
        return int(status.read().partition(field + ":")[2].split()[0]) * 1024


def refused(call, error=rlematch.TooManyMatchesError):
    try:
        call()
    except error as refusal:
        assert isinstance(refusal, rlematch.Error)
        return
    raise AssertionError("it was not refused")


def floods():
    huge, many = [("a", 10**12)], [("a", 2**16), ("b", 1)] * 2000
    for kind, text in itertools.product(KINDS, (huge, many)):
        d = Dictionary(["a"], kind)
        (s := d.stream()).feed(text)
        before = s.snapshot()
        for call in s.poll, s.peek, lambda: s.poll(max_matches=3):
            refused(call)
            assert s.snapshot() == before
        assert list(s.poll(2)) == [(0, 0, 1), (0, 1, 2)]
        refused(lambda: d.find(text))  # noqa: B023
        refused(lambda: d.find(text, threads=2))  # noqa: B023
        refused(lambda: d.find_many([text, text]))  # noqa: B023
        if kind != "overlapping":
            refused(lambda: d.replace(text, ["xy"]))  # noqa: B023
            refused(lambda: d.replace([("a", 2**26)], ["xy"]))  # noqa: B023
            replacer = d.replacer(["xy"])
            refused(lambda: replacer.feed([*text, ("c", 1), ("d", 1)]))  # noqa: B023
            assert [*replacer.feed("ab"), *replacer.finish()] == [("x", 1), ("y", 1), ("b", 1)]
    assert memory() < 120 * MIB, memory()


def past_the_cap():
    d, text, lifted = Dictionary(["a"], "earliest"), [("a", 2**30)], 2**62
    (s := d.stream()).feed(text)
    refused(lambda: s.poll(max_matches=lifted), MemoryError)
    refused(lambda: s.peek(max_matches=lifted), MemoryError)
    refused(lambda: d.find(text, max_matches=lifted), MemoryError)
    refused(lambda: Runs("a", [2**40]).decode(lifted), MemoryError)
    refused(lambda: d.replace(text, ["xy"], max_runs=lifted), MemoryError)
    refused(lambda: d.replacer(["xy"]).feed([*text, ("b", 1), ("c", 1)], max_runs=lifted), MemoryError)
    assert len(s.poll(10**6)) == 10**6
    assert memory() < 120 * MIB, memory()


def a_replacer_in_pieces():
    replacer, chunk, out = Dictionary(["ab"], "earliest").replacer(["x"]), [("a", 1)], []
    for step in range(60_000):
        out += replacer.feed(chunk if step < 30_000 else [(f"{step} {'x' * 400}", 1), ("a", 1)][:: 1 - step % 2 * 2])
        del out[:-3]
        if step == 1000:
            before = memory("VmRSS")
    assert [label[:5] for label, _ in [*out, *replacer.finish()][-3:]] == ["59998", "a", "59999"]
    assert memory("VmRSS") - before < 10 * MIB, memory("VmRSS") - before


def decoding():
    before = memory()
    assert len(Runs(["a", 1000], [2**23, 2**23]).decode()) == 2**24
    assert memory() - before < 10 * 2**24, memory() - before


def every_call(seed):
    """Drive the public calls with huge lengths. Each must answer or refuse, in little memory."""
    dice = random.Random(int(seed))

    def runs(most):
        symbols = itertools.islice(itertools.cycle(dice.choice(["ab", "ba", "abc"])), dice.randint(1, most))
        return [(symbol, dice.choice([1, 1, 2, 2**30, 2**32, 10**12, 2**60, 2**62])) for symbol in symbols]

    def pattern():
        literal = runs(2)
        return dice.choice([literal, literal, rlematch.widen(literal, 0.5), [(ANY, literal[0][1], None)]])

    def stream(d, text):
        s = d.stream()
        for call in dice.choices([s.poll, s.peek, s.skip, s.clone, lambda: s.poll(5), lambda: s.feed(text)], k=8):
            attempt(call)
        attempt(s.finish, s.peek, s.poll, lambda: d.resume(s.snapshot()).poll())
        assert len(s.snapshot()) < 2**16

    def attempt(*calls):
        for call in calls:
            try:
                call()
                outcomes.add("answer")
            except rlematch.Error:
                outcomes.add("refusal")

    def search(d, text, replacements):
        small = {"max_runs": 2**20}
        attempt(
            lambda: d.find(text, dice.choice([1, 2]), max_matches=2**20),
            lambda: d.find_many([text, text], max_matches=2**20),
            lambda: list(itertools.islice(d.finditer(text), 10)),
            lambda: (d.count(text), d.contains(text)),
            lambda: d.replace(text, replacements, **small),
            lambda: ((r := d.replacer(replacements)).feed(text, **small), r.finish(**small)),
            lambda: stream(d, text),
            lambda: Dictionary.from_bytes(d.to_bytes()).count(text),
            lambda: Runs(*zip(*text, strict=True)).merged().decode(2**20),
            lambda: (rlematch.sort([text, *replacements]), rlematch.compare(text, replacements[0])),
        )

    outcomes = set()
    for _ in range(300):
        try:
            if dice.random() < 0.2:
                d = Dictionary.from_rules([f"a{{{runs(1)[0][1]},}} (.{{,{runs(1)[0][1]}}} a)*"])
            else:
                d = Dictionary([pattern() for _ in range(dice.randint(1, 3))], dice.choice(KINDS))
        except rlematch.LimitError:
            continue
        search(d, runs(4), [runs(3) for _ in range(len(d))])
    assert outcomes == {"answer", "refusal"}
    assert memory() < 300 * MIB, memory()


def a_range_pattern_past_the_limit():
    """The ranges cannot be read, so copying any would end the process."""
    from rlematch._native.library import library

    dll, count, builder = library()._dll, 2**25, ctypes.c_void_p()
    unreadable = mmap.mmap(-1, 32 * count, mmap.MAP_PRIVATE)
    address = ctypes.c_void_p(ctypes.addressof(ctypes.c_char.from_buffer(unreadable)))
    assert ctypes.CDLL(None).mprotect(address, ctypes.c_size_t(32 * count), 0) == 0
    library().call("builder_create", ctypes.byref(builder))
    library().call("builder_set_memory_limit", builder, 64 * MIB)
    for n, words in (count, "the memory limit is"), (2**40, "more than 268435456 runs"):
        assert dll.rlem_builder_add_range(builder, address, ctypes.c_size_t(n)) != 0
        assert words in dll.rlem_last_error().decode()
    assert memory() < 100 * MIB


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))
    globals()[sys.argv[1]](*sys.argv[2:])
