/* rlematch: find many patterns at once in run-length encoded data, without
 * decoding it. This header is the reference for the C interface.
 *
 *     rlem_builder_create, rlem_builder_add ..., rlem_builder_compile
 *     rlem_stream_create, (rlem_stream_feed, rlem_stream_poll ...) ...,
 *     rlem_stream_finish, rlem_stream_poll ...
 *
 * MEANING. Runs need not be maximal: zero lengths, and neighbours with one
 * symbol, mean what they decode to. A literal pattern matches wherever its
 * decoded string occurs in the decoded text. A range pattern matches
 * consecutive whole maximal runs. A rule is a regular expression over durations,
 * as docs/rules.md teaches; where this header speaks of a dictionary's patterns,
 * its rules are meant too. A text or pattern may decode to at most 2^63-1 symbols.
 *
 * Each declaration says what it owns, how it may be shared, and how it fails,
 * in addition to these rules.
 *
 * OWNERSHIP. Input is read during the call and no pointer to it is kept, except
 * by rlem_cursor_create and rlem_control_set_progress. A pointer to no elements
 * may be NULL. Handles are independent: free them in any order.
 *
 * THREADS. "Shared" means that any number of threads may make the call at once.
 * "Exclusive" means one call at a time on that handle, from any thread; another
 * call meanwhile, a free included, fails with RLEM_ERROR_BUSY and does nothing.
 * No function may be called from a signal handler. A callback runs on the
 * calling thread, may call the library, and must return normally. The thread's
 * floating-point modes, traps and flags change no answer, and are left as they were.
 *
 * ERRORS. Any function that returns a status may give RLEM_ERROR_HANDLE,
 * RLEM_ERROR_ARGUMENT, RLEM_ERROR_FORKED or RLEM_ERROR_INTERNAL. "Text errors"
 * are RLEM_ERROR_TEXT and RLEM_ERROR_OVERFLOW. Whatever uses a control may give
 * RLEM_ERROR_CANCELLED, and whatever returns memory, RLEM_ERROR_MEMORY. A call
 * that fails changes no handle, and sets the handles, pointers and sizes that
 * it would have returned to NULL or 0, unless it says otherwise.
 */
#ifndef RLEMATCH_H
#define RLEMATCH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of this header. */
#define RLEM_VERSION "0.3.0"

/* ---- Values ---------------------------------------------------------------- */

/* length copies of symbol. */
typedef struct { uint64_t symbol, length; } rlem_run;

/* One step of a range pattern: a whole maximal run of min to max symbols, whose
 * symbol is symbol, or anything if any is not 0. */
typedef struct { uint64_t symbol, min, max, any; } rlem_range;

/* As the max of a range: no maximum. */
#define RLEM_UNBOUNDED UINT64_MAX

/* To rules, the symbols from RLEM_FIRST_LABEL to RLEM_NULL are not numbers, and
 * pass no test. RLEM_NULL is a missing value among integers, as NaN is among floats. */
#define RLEM_FIRST_LABEL UINT64_C(0xA5E17C3B00000000)
#define RLEM_NULL UINT64_C(0xA5E17C3BFFFFFFFF)

/* The pattern with this index, counted in order of adding, occupies the decoded
 * positions from start up to but excluding end. */
typedef struct { uint64_t pattern, start, end; } rlem_match;

/* Which matches are reported. All but the first go on from each match's end. */
typedef int32_t rlem_kind;
enum {
    RLEM_OVERLAPPING = 0,     /* all, ordered by end, then start, then pattern */
    RLEM_EARLIEST = 1,        /* smallest end, then smallest start, then lowest pattern */
    RLEM_LEFTMOST_FIRST = 2,  /* smallest start, then lowest pattern */
    RLEM_LEFTMOST_LONGEST = 3 /* smallest start, then longest, then lowest pattern */
};

/* One number for all the matches of a pattern in a text. Positions count from the start of that text. */
typedef int32_t rlem_summary;
enum {
    RLEM_SUMMARY_COUNT = 0,   /* the number of matches */
    RLEM_SUMMARY_TOTAL = 1,   /* the length that they cover, with an overlap counted once */
    RLEM_SUMMARY_LONGEST = 2, /* the length of the longest, or 0 */
    RLEM_SUMMARY_FIRST = 3,   /* the earliest start, or -1 */
    RLEM_SUMMARY_LAST = 4     /* the latest end, or -1 */
};

/* Later versions may add statuses. */
typedef int32_t rlem_status;
enum {
    RLEM_OK = 0,
    RLEM_ERROR_HANDLE = 1,            /* NULL, freed, made up, or of another type */
    RLEM_ERROR_ARGUMENT = 2,          /* a NULL buffer, an impossible size, an unknown constant */
    RLEM_ERROR_PATTERN = 3,           /* a pattern that is empty or can never match, or a faulty rule */
    RLEM_ERROR_TEXT = 4,              /* a negative length, falling ends, unsorted rows, a bad code or offset */
    RLEM_ERROR_OVERFLOW = 5,          /* more than 2^63-1 symbols */
    RLEM_ERROR_LIMIT = 6,             /* too many patterns, runs, bytes, steps or matches held back */
    RLEM_ERROR_TOO_MANY_MATCHES = 7,  /* past rlem_control_set_max_matches */
    RLEM_ERROR_FINISHED = 8,          /* input after the end of the text */
    RLEM_ERROR_BUSY = 9,              /* another call is using the handle */
    RLEM_ERROR_CANCELLED = 10,        /* by rlem_control_cancel or a callback */
    RLEM_ERROR_FORKED = 11,           /* the process forked after loading the library */
    RLEM_ERROR_MEMORY = 12,           /* malloc refused a result */
    RLEM_ERROR_IO = 13,               /* see rlem_last_errno */
    RLEM_ERROR_TRUNCATED = 14,        /* saved data ends early */
    RLEM_ERROR_CORRUPT = 15,          /* saved data has been altered */
    RLEM_ERROR_FOREIGN = 16,          /* data is not in the format asked for */
    RLEM_ERROR_NEWER = 17,            /* data was saved in a later format */
    RLEM_ERROR_WRONG_DICTIONARY = 18, /* a snapshot of another dictionary's stream */
    RLEM_ERROR_INTERNAL = 19          /* a fault in the library; free the handle */
};

/* Handles are opaque values, not addresses. NULL is never a valid one. */
typedef struct rlem_builder_s *rlem_builder;
typedef struct rlem_dict_s *rlem_dict;
typedef struct rlem_stream_s *rlem_stream;
typedef struct rlem_cursor_s *rlem_cursor;
typedef struct rlem_replacer_s *rlem_replacer;
typedef struct rlem_control_s *rlem_control;

/* ---- Texts ----------------------------------------------------------------- */

/* The type of a column's numbers, in native byte order. A negative symbol is
 * the same symbol at every width: -1 is 2^64-1. Floats can only be the symbols of
 * a text for rules, without a table; elsewhere they are RLEM_ERROR_TEXT. */
typedef int32_t rlem_type;
enum {
    RLEM_U8 = 1, RLEM_U16 = 2, RLEM_U32 = 3, RLEM_U64 = 4,
    RLEM_I8 = 5, RLEM_I16 = 6, RLEM_I32 = 7, RLEM_I64 = 8,
    RLEM_F32 = 9, RLEM_F64 = 10
};

typedef int32_t rlem_layout;
enum {
    RLEM_RUNS = 0,           /* data is rlem_runs */
    RLEM_COLUMNS = 1,        /* data is symbols, and extents their lengths */
    RLEM_RUN_ENDS = 2,       /* data is symbols, and extents the positions at which they end */
    RLEM_RUN_ENDS_SLICE = 3, /* the same, but only from start up to end, as in a sliced Arrow array */
    RLEM_DENSE = 4,          /* data is decoded symbols */
    RLEM_CHUNKS = 5,         /* data is rlem_texts of other layouts, one after another */
    RLEM_DENSE_AXIS = 6,     /* data is an array of decoded symbols, read along an axis of length start and stride end */
    RLEM_INTERVALS = 7       /* data is symbols, extents their ends, start the address of their starts, and end the gap */
};

/* A view of the caller's data, which is never copied whole or converted. Make
 * one with the functions below. Its "elements" are runs or intervals as given, or
 * dense symbols; those of chunks are numbered straight through. */
typedef struct {
    rlem_layout layout;
    rlem_type symbol_type, extent_type;
    int32_t reserved;      /* 0, but see rlem_text_intervals */
    size_t count;          /* of the things in data, and in extents */
    const void *data, *extents;
    const uint64_t *table; /* if not NULL, a column of symbols holds indexes into it */
    size_t table_size;
    uint64_t start, end;
} rlem_text;

/* These only fill in the struct: they own nothing, are shared, and cannot fail. */
static inline rlem_text rlem_text_runs(const rlem_run *runs, size_t n) {
    rlem_text text = {RLEM_RUNS, 0, 0, 0, n, runs, NULL, NULL, 0, 0, 0};
    return text;
}
static inline rlem_text rlem_text_columns(const void *symbols, rlem_type symbol_type,
                                          const void *lengths, rlem_type length_type, size_t n) {
    rlem_text text = {RLEM_COLUMNS, symbol_type, length_type, 0, n, symbols, lengths, NULL, 0, 0, 0};
    return text;
}
static inline rlem_text rlem_text_run_ends(const void *symbols, rlem_type symbol_type,
                                           const void *ends, rlem_type end_type, size_t n) {
    rlem_text text = {RLEM_RUN_ENDS, symbol_type, end_type, 0, n, symbols, ends, NULL, 0, 0, 0};
    return text;
}
static inline rlem_text rlem_text_dense(const void *symbols, rlem_type symbol_type, size_t n) {
    rlem_text text = {RLEM_DENSE, symbol_type, 0, 0, n, symbols, NULL, NULL, 0, 0, 0};
    return text;
}
/* For an array in C order, such as a grid with time first. length is that of one axis, and stride
 * the product of the lengths of the axes after it. The text is the array's lines along that axis,
 * one after another, so the offsets 0, length, 2 * length ... make each line a text of its own. */
static inline rlem_text rlem_text_dense_axis(const void *symbols, rlem_type symbol_type, size_t n,
                                             size_t length, size_t stride) {
    rlem_text text = {RLEM_DENSE_AXIS, symbol_type, 0, 0, n, symbols, NULL, NULL, 0, length, stride};
    return text;
}
/* Rows that each have a symbol from a start up to an end, as in a BED file. They must be sorted and
 * must not overlap; an error names the first row that breaks this. What lies between them is the symbol
 * gap, such as RLEM_NULL. Positions count from the first start of each text. Intervals that come right
 * after others, as the next chunk of a text, stream or replacer, go on in the same coordinates, with a gap
 * between them. To begin or end a text with a gap, add an empty row.
 *
 * Rules take a gap that is a float too: put a double's bits in gap, and then set the text's reserved
 * field to the type in which to compare it, RLEM_F32 or RLEM_F64. */
static inline rlem_text rlem_text_intervals(const void *symbols, rlem_type symbol_type, const void *starts,
                                            const void *ends, rlem_type edge_type, size_t n, uint64_t gap) {
    rlem_text text = {RLEM_INTERVALS, symbol_type, edge_type, 0, n, symbols, ends, NULL, 0, (uintptr_t)starts, gap};
    return text;
}
static inline rlem_text rlem_text_chunks(const rlem_text *chunks, size_t n) {
    rlem_text text = {RLEM_CHUNKS, 0, 0, 0, n, chunks, NULL, NULL, 0, 0, 0};
    return text;
}

/* Functions that take many strings take one text, n, and n+1 offsets that do not
 * fall: string i is the elements from offsets[i] up to offsets[i+1]. */

/* ---- The library ----------------------------------------------------------- */

/* The version of the library that is loaded. Static; shared; cannot fail. */
const char *rlem_version(void);

/* The cause and place of the calling thread's last error, or "". The library owns
 * it, and it lasts until that thread's next error. Shared; cannot fail. */
const char *rlem_last_error(void);

/* The errno behind the calling thread's last error if that was RLEM_ERROR_IO and
 * had one, and otherwise 0. Shared; cannot fail. */
int rlem_last_errno(void);

/* The index of the pattern or rule that the calling thread's last error is about,
 * or -1. The message then names it first as "pattern 3" or "rule 3", or its
 * replacement as "replacement 3". Shared; cannot fail. */
int64_t rlem_last_error_pattern(void);

/* Releases, once, memory that a function returned. NULL, which an empty result
 * may be, is allowed. Shared; cannot fail. */
void rlem_free(void *memory);

/* The number of handles made and not yet freed, for leak checks. Shared. */
rlem_status rlem_live_handles(size_t *out);

/* ---- Controls: threads, limits, progress and cancelling -------------------- */

/* Wherever a control is taken, NULL gives the defaults. Every function on a
 * control is shared, and has no errors of its own. One control may serve many
 * calls at once; a setting applies to those that begin after it. */

/* Free the control with rlem_control_free. */
rlem_status rlem_control_create(rlem_control *out);

/* Shares a long text, or many texts, among up to 1024 threads, or one for each
 * processor if 0. The default is 1. The matches are the same. Each thread may hold
 * some megabytes of them, so no more than two for each processor are used. */
rlem_status rlem_control_set_threads(rlem_control c, size_t threads);

/* Limits the matches that a call may gather in memory, and the runs that
 * replacing may return. The default is 2^26. */
rlem_status rlem_control_set_max_matches(rlem_control c, size_t limit);

/* Called about every 50 ms during long work. A result other than 0 cancels that call. */
typedef int (*rlem_progress_fn)(void *user);

/* Keeps both pointers until they are replaced. callback may be NULL. */
rlem_status rlem_control_set_progress(rlem_control c, rlem_progress_fn callback, void *user);

/* How far the latest call has come: in elements of a text, or runs of patterns. */
rlem_status rlem_control_progress(rlem_control c, uint64_t *done, uint64_t *total);

/* Makes the calls that use the control, running or to come, fail with
 * RLEM_ERROR_CANCELLED, until rlem_control_reset. */
rlem_status rlem_control_cancel(rlem_control c);

/* Undoes rlem_control_cancel for the calls to come, and keeps the settings. */
rlem_status rlem_control_reset(rlem_control c);

/* Builders, streams and running calls that have the control go on using it. */
rlem_status rlem_control_free(rlem_control c);

/* ---- Builders -------------------------------------------------------------- */

/* Free the builder with rlem_builder_free. Shared. */
rlem_status rlem_builder_create(rlem_builder *out);

/* The default is RLEM_OVERLAPPING. Exclusive. */
rlem_status rlem_builder_set_kind(rlem_builder b, rlem_kind kind);

/* If not 0, compiles and searches with no randomness and no hashing: the same
 * matches and worst case, but many times slower on ordinary text. Exclusive. */
rlem_status rlem_builder_set_deterministic(rlem_builder b, int deterministic);

/* Refuses patterns whose compilation could need more than so many bytes. The
 * default is RLEM_DEFAULT_MEMORY_LIMIT. Exclusive. */
rlem_status rlem_builder_set_memory_limit(rlem_builder b, uint64_t bytes);
#define RLEM_DEFAULT_MEMORY_LIMIT (UINT64_C(8) << 30)

/* Copies bytes that are saved and loaded with the dictionary. Exclusive. */
rlem_status rlem_builder_set_metadata(rlem_builder b, const void *data, size_t size);

/* Sets the control for rlem_builder_add_many and rlem_builder_compile. Exclusive. */
rlem_status rlem_builder_set_control(rlem_builder b, rlem_control c);

/* Copies in a literal pattern. A dictionary holds at most 2^27 patterns and 2^28
 * runs. Exclusive. Errors: RLEM_ERROR_PATTERN, RLEM_ERROR_OVERFLOW, RLEM_ERROR_LIMIT. */
rlem_status rlem_builder_add(rlem_builder b, const rlem_run *runs, size_t n);

/* Copies in n literal patterns: all or none. Exclusive. Errors: those of
 * rlem_builder_add, and text errors. */
rlem_status rlem_builder_add_many(rlem_builder b, const rlem_text *patterns, const size_t *offsets, size_t n);

/* Copies in a range pattern. Exclusive. Errors: those of rlem_builder_add; a min
 * of 0, a min above its max, or one symbol twice in a row is RLEM_ERROR_PATTERN. */
rlem_status rlem_builder_add_range(rlem_builder b, const rlem_range *ranges, size_t n);

/* Copies in n range patterns: all or none. Pattern i is the ranges from offsets[i]
 * up to offsets[i + 1]. Exclusive. Errors: those of rlem_builder_add_range. */
rlem_status rlem_builder_add_ranges(rlem_builder b, const rlem_range *ranges, const size_t *offsets, size_t n);

/* Copies in a rule, in UTF-8. A dictionary holds patterns or rules, not both, and
 * rules have only the kind RLEM_OVERLAPPING. A rule has at most 1024 steps and gaps,
 * with its repeats unrolled, and 64 nested parentheses. Exclusive. Errors:
 * RLEM_ERROR_PATTERN, whose message shows the place; RLEM_ERROR_LIMIT. */
rlem_status rlem_builder_add_rule(rlem_builder b, const char *rule);

/* Gives a name in the rules its symbol, at any time before compiling. Exclusive. */
rlem_status rlem_builder_set_symbol(rlem_builder b, const char *name, uint64_t symbol);

/* Says that so many symbols last so many nanoseconds, for the amounts of time in
 * rules: 30000000000 and 1 for epochs of 30 s. Rules that need a unit compile
 * without one, but searching with them is RLEM_ERROR_PATTERN. Exclusive. */
rlem_status rlem_builder_set_unit(rlem_builder b, uint64_t nanoseconds, uint64_t symbols);

/* Reads an amount of time as rules write it, such as "30s" or "1/44100s". Its exact
 * number of nanoseconds comes as text, "30000000000" or "10000000/441", without a
 * terminator, to release with rlem_free. Shared. */
rlem_status rlem_parse_duration(const char *amount, void **data, size_t *size);

/* The names and numbers in the classes of a rule, as a JSON array without a
 * terminator, to release with rlem_free. Exclusive. */
rlem_status rlem_builder_rule_values(rlem_builder b, size_t rule, void **data, size_t *size);

/* Makes a dictionary of the patterns so far; free it with rlem_dict_free. The
 * builder stays as it is. Exclusive. Errors: RLEM_ERROR_LIMIT; RLEM_ERROR_PATTERN for
 * the faults of a rule that depend on its names' symbols or on the unit. */
rlem_status rlem_builder_compile(rlem_builder b, rlem_dict *out);

/* Exclusive. */
rlem_status rlem_builder_free(rlem_builder b);

/* ---- Dictionaries ---------------------------------------------------------- */

/* The number of patterns. Shared. */
rlem_status rlem_dict_patterns(rlem_dict d, size_t *out);

/* The runs of the longest pattern, and at least 1: no match touches more. For
 * rules it is 2^63-1. Shared. */
rlem_status rlem_dict_max_runs(rlem_dict d, size_t *out);

/* The bytes that the dictionary holds. Shared. */
rlem_status rlem_dict_memory(rlem_dict d, size_t *out);

/* The options that it was compiled with. Shared. */
rlem_status rlem_dict_options(rlem_dict d, rlem_kind *kind, int *deterministic);

/* Sets *out to 1 if it holds rules, and to 0 if patterns. Shared. */
rlem_status rlem_dict_has_rules(rlem_dict d, int *out);

/* A rule as it was written, with a terminator, to release with rlem_free. Shared. */
rlem_status rlem_dict_rule(rlem_dict d, size_t index, char **rule);

/* Sets *found to 1 and *symbol to that of a name in its rules, or both to 0 if no rule
 * has the name. So a dictionary that was saved elsewhere, as from Python, can search a
 * text of labels: give each label its name's symbol, and any other label one from
 * RLEM_FIRST_LABEL to RLEM_NULL - 1 that no name has. Shared. */
rlem_status rlem_dict_symbol(rlem_dict d, const char *name, uint64_t *symbol, int *found);

/* Compiles its rules for a text that knows its own unit, which must agree with
 * theirs if they have one; free the result with rlem_dict_free. If timed_only is not
 * 0, a symbol is merely the precision of the text's times: it need not agree, and
 * an amount without a unit is RLEM_ERROR_PATTERN. Shared. */
rlem_status rlem_dict_for_unit(rlem_dict d, uint64_t nanoseconds, uint64_t symbols, int timed_only,
                               rlem_control c, rlem_dict *out);

/* Part of a rule that can never apply. The rule still works, but is unlikely to find
 * what its author meant. The message has the column, the cause and the cure. */
typedef struct { size_t rule; const char *message; } rlem_warning;

/* If text is NULL, the parts of its rules that no text can use. Otherwise, the members
 * of classes that the text's type cannot hold, such as a name beside floats; its values
 * are not read. One rlem_free releases the warnings with their messages. Shared. */
rlem_status rlem_dict_warnings(rlem_dict d, const rlem_text *text, rlem_warning **warnings, size_t *n);

/* A copy of its metadata, to release with rlem_free. Shared. */
rlem_status rlem_dict_metadata(rlem_dict d, void **data, size_t *size);

/* Takes matches that are valid until it returns. A result other than 0 ends the
 * scan with RLEM_ERROR_CANCELLED. */
typedef int (*rlem_match_fn)(void *user, const rlem_match *matches, size_t n);

/* Hands all matches to callback, in order, in batches. This is the fastest way to
 * see them. It keeps only the matches that a rule holds back. Shared. Errors: text
 * errors, possibly after some batches. */
rlem_status rlem_dict_scan(rlem_dict d, const rlem_text *text, rlem_control c, rlem_match_fn callback, void *user);

/* All matches, in order, to release with rlem_free. Shared. Errors: text errors,
 * RLEM_ERROR_TOO_MANY_MATCHES. */
rlem_status rlem_dict_find(rlem_dict d, const rlem_text *text, rlem_control c, rlem_match **matches, size_t *n);

/* rlem_dict_find for n texts, with positions that start at 0 in each. The caller
 * provides n+1 match_offsets: text i has the matches from match_offsets[i] up to
 * match_offsets[i+1]; after an error they mean nothing. Ownership, sharing and errors
 * are those of rlem_dict_find. */
rlem_status rlem_dict_find_many(rlem_dict d, const rlem_text *texts, const size_t *offsets, size_t n,
                                rlem_control c, rlem_match **matches, size_t *match_offsets);

/* Writes the number of matches of each pattern into the caller's counts, whose cap
 * must be at least the number of patterns. Matches of one-run literals are worked
 * out, so any number takes no time. Shared. Errors: text errors. */
rlem_status rlem_dict_count(rlem_dict d, const rlem_text *text, rlem_control c, uint64_t *counts, size_t cap);

/* rlem_dict_count for n texts: counts[i * patterns + p] is for text i and pattern p,
 * so cap must be at least n * patterns. After an error the counts mean nothing.
 * Shared. Errors: text errors. */
rlem_status rlem_dict_count_many(rlem_dict d, const rlem_text *texts, const size_t *offsets, size_t n,
                                 rlem_control c, uint64_t *counts, size_t cap);

/* rlem_dict_count_many for any summary. It gathers no matches. For each year of a
 * grid's lines, give offsets that cut the lines into years. Shared. Errors: text errors. */
rlem_status rlem_dict_summarize_many(rlem_dict d, const rlem_text *texts, const size_t *offsets, size_t n,
                                     rlem_summary summary, rlem_control c, int64_t *out, size_t cap);

/* Sets *found to 1 or 0. It stops soon after the first match. Shared. Errors: text
 * errors, which it may miss in a text that has a match. */
rlem_status rlem_dict_contains(rlem_dict d, const rlem_text *text, rlem_control c, int *found);

/* The text as maximal runs, to release with rlem_free, with each match of pattern i
 * rewritten as replacement i. There must be one for each pattern, and the kind
 * must not be RLEM_OVERLAPPING. Shared. Errors: text errors, RLEM_ERROR_TOO_MANY_MATCHES. */
rlem_status rlem_dict_replace(rlem_dict d, const rlem_text *text, const rlem_text *replacements,
                              const size_t *offsets, size_t n, rlem_control c, rlem_run **runs, size_t *n_runs);

/* The patterns and options, in a format that opens on every platform and in every
 * later version. Release it with rlem_free. Shared. */
rlem_status rlem_dict_save(rlem_dict d, void **data, size_t *size);

/* The same to a file, atomically. Shared. Errors: RLEM_ERROR_IO. */
rlem_status rlem_dict_save_file(rlem_dict d, const char *path);

/* Compiles a saved dictionary within a memory limit, such as
 * RLEM_DEFAULT_MEMORY_LIMIT; free it with rlem_dict_free. Shared. Errors:
 * RLEM_ERROR_TRUNCATED, RLEM_ERROR_CORRUPT, RLEM_ERROR_FOREIGN, RLEM_ERROR_NEWER,
 * RLEM_ERROR_LIMIT. */
rlem_status rlem_dict_load(const void *data, size_t size, uint64_t memory_limit, rlem_control c, rlem_dict *out);

/* The same from a file. Shared. Errors: those of rlem_dict_load, and RLEM_ERROR_IO. */
rlem_status rlem_dict_load_file(const char *path, uint64_t memory_limit, rlem_control c, rlem_dict *out);

/* Shared: running calls, and its streams, cursors and replacers, go on working. */
rlem_status rlem_dict_free(rlem_dict d);

/* ---- Streams: a text that arrives in chunks -------------------------------- */

/* Free the stream with rlem_stream_free. Its memory is bounded by the dictionary
 * and the input that is fed and not yet polled. With rules, add the places inside
 * their gaps, and the matches held back behind an undecided one. Past 2^22 of either,
 * polling and feeding give RLEM_ERROR_LIMIT. A finished stream, like a whole text,
 * is allowed twice as many, so finishing gets the matches out. Shared. */
rlem_status rlem_stream_create(rlem_dict d, rlem_stream *out);

/* Sets the control for feeding, polling, peeking and skipping. Exclusive. */
rlem_status rlem_stream_set_control(rlem_stream s, rlem_control c);

/* Takes a chunk of any size, whole or not at all. Exclusive. Errors:
 * RLEM_ERROR_OVERFLOW, RLEM_ERROR_FINISHED. */
rlem_status rlem_stream_feed(rlem_stream s, const rlem_run *runs, size_t n);

/* The same in any layout. Exclusive. Errors: text errors, RLEM_ERROR_FINISHED. */
rlem_status rlem_stream_feed_text(rlem_stream s, const rlem_text *chunk);

/* Writes up to cap matches, cap > 0, into the caller's buffer. *n < cap means that
 * the stream is drained. A match is handed over as soon as nothing still to come
 * can precede or change it. Exclusive. A cancelled poll loses no match. */
rlem_status rlem_stream_poll(rlem_stream s, rlem_match *out, size_t cap, size_t *n);

/* Says how many matches, up to limit, the next poll can hand over, so that a buffer
 * can be sized. Exclusive. Errors: RLEM_ERROR_TOO_MANY_MATCHES, which leaves the
 * stream as it was. The progress callback is asked before that, and may cancel. */
rlem_status rlem_stream_ready(rlem_stream s, size_t limit, size_t *n);

/* All that polling would hand over if the text were finished now, to release with
 * rlem_free. The stream goes on as if nothing had happened. After a poll, those are
 * the matches still going on, as an alarm needs. Exclusive. Errors:
 * RLEM_ERROR_TOO_MANY_MATCHES. */
rlem_status rlem_stream_peek(rlem_stream s, rlem_match **matches, size_t *n);

/* Drops the matches that could be polled now, without spelling them out, as when
 * text was fed only as context. Exclusive. If cancelled, it has dropped some. */
rlem_status rlem_stream_skip(rlem_stream s);

/* Ends the text, which releases to rlem_stream_poll what was held back. Calling it
 * again does nothing. Exclusive. */
rlem_status rlem_stream_finish(rlem_stream s);

/* Drops all state but the control, and starts a new text. Exclusive. */
rlem_status rlem_stream_reset(rlem_stream s);

/* The number of symbols fed, and whether the text has been finished. Exclusive. */
rlem_status rlem_stream_position(rlem_stream s, uint64_t *position, int *finished);

/* Copies bytes that go into clones and snapshots. Exclusive. */
rlem_status rlem_stream_set_metadata(rlem_stream s, const void *data, size_t size);

/* A copy of those bytes, to release with rlem_free. Exclusive. */
rlem_status rlem_stream_metadata(rlem_stream s, void **data, size_t *size);

/* An independent stream in the same state, without a control; free it with
 * rlem_stream_free. Exclusive. */
rlem_status rlem_stream_clone(rlem_stream s, rlem_stream *out);

/* The state as bytes, unpolled and held-back matches included, to release with
 * rlem_free. Exclusive. */
rlem_status rlem_stream_snapshot(rlem_stream s, void **data, size_t *size);

/* A stream in the state of a snapshot, from any process; free it with
 * rlem_stream_free. Shared. Errors: RLEM_ERROR_TRUNCATED, RLEM_ERROR_CORRUPT,
 * RLEM_ERROR_FOREIGN, RLEM_ERROR_NEWER, RLEM_ERROR_WRONG_DICTIONARY. */
rlem_status rlem_stream_resume(rlem_dict d, const void *data, size_t size, rlem_stream *out);

/* Exclusive. */
rlem_status rlem_stream_free(rlem_stream s);

/* ---- Cursors: the matches of a whole text, on demand ----------------------- */

/* The cursor reads the text's arrays in place: they must stay valid and unchanged
 * until rlem_cursor_free. The rlem_text itself need not. Shared. */
rlem_status rlem_cursor_create(rlem_dict d, const rlem_text *text, rlem_cursor *out);

/* Writes up to cap matches, cap > 0, into the caller's buffer. With RLEM_OK,
 * *n < cap means the end. Exclusive. Errors: text errors. *n valid matches may
 * come with an error, and a cursor that was cancelled can go on. */
rlem_status rlem_cursor_read(rlem_cursor cursor, rlem_control c, rlem_match *out, size_t cap, size_t *n);

/* The same, but it reads the text only as far as its next match, and adds those that
 * it has found on the way. With RLEM_OK, *n == 0 means the end. */
rlem_status rlem_cursor_next(rlem_cursor cursor, rlem_control c, rlem_match *out, size_t cap, size_t *n);

/* Exclusive. */
rlem_status rlem_cursor_free(rlem_cursor cursor);

/* ---- Replacers: rlem_dict_replace for a text that arrives in chunks -------- */

/* Copies the replacements; free the replacer with rlem_replacer_free. Shared.
 * Errors: text errors. */
rlem_status rlem_replacer_create(rlem_dict d, const rlem_text *replacements, const size_t *offsets, size_t n,
                                 rlem_replacer *out);

/* Takes a chunk, and returns the output so far, to release with rlem_free. It
 * holds back as many runs as the longest pattern has, and a run may be split
 * between two results. Exclusive. Errors: text errors, RLEM_ERROR_FINISHED,
 * RLEM_ERROR_TOO_MANY_MATCHES. A bad chunk and too many runs leave it as it
 * was. After any other error the output is incomplete, and it can only be freed. */
rlem_status rlem_replacer_feed(rlem_replacer r, const rlem_text *chunk, rlem_control c, rlem_run **runs, size_t *n);

/* Ends the text, and returns the rest of the output. Ownership, sharing and errors
 * are those of rlem_replacer_feed. */
rlem_status rlem_replacer_finish(rlem_replacer r, rlem_control c, rlem_run **runs, size_t *n);

/* Exclusive. */
rlem_status rlem_replacer_free(rlem_replacer r);

/* ---- Measures: statistics of each match ------------------------------------ */

/* Asks for statistics of the rows that each match overlaps. A row is an element of the
 * text. Set the whole struct to 0, and then give each statistic that you want an array
 * with a place for every match.
 *
 * Skipped are rows of length 0, the gaps between intervals, and missing values: NaN, and
 * RLEM_NULL among integers of 64 bits. If nothing is left, count and sum are 0, positions
 * and row are -1, other floats are NaN, and other integers 0. */
typedef struct {
    /* A number for each row, laid out as the text's symbols are; or NULL to measure the symbols. */
    const void *column;
    size_t column_size;
    /* That of column, min and max. Without a column it must be the symbols' own, if min or max
     * is wanted. Those of rlem_runs and of a table are RLEM_I64. So are those of chunks that
     * differ in type, unless one has floats: then all are RLEM_F64. */
    rlem_type type;
    int32_t reserved;         /* 0 */
    void *min, *max;
    int64_t *argmin, *argmax; /* the first position in the match that has that value */
    double *sum, *mean;       /* a row counts for its length inside the match */
    uint64_t *count;          /* the length that has a value */
    int64_t *row;             /* the index, within its text, of the first row that has a value */
} rlem_measures;

/* Writes statistics of n matches in the text, or of any other spans: they may come in any
 * order, and their patterns are ignored. After an error the statistics mean nothing.
 * Time follows the rows and the matches, and never the lengths. Where long matches overlap,
 * each costs the logarithm of its rows, and the call takes about two bytes for each row.
 * Shared. Errors: text errors, which it may miss; RLEM_ERROR_ARGUMENT for a column of the
 * wrong size, the wrong type, or a match that does not lie in the text. */
rlem_status rlem_measure(const rlem_text *text, const rlem_match *matches, size_t n,
                         const rlem_measures *measures, rlem_control c);

/* rlem_measure for n texts, with the matches and n+1 match_offsets of rlem_dict_find_many.
 * The statistics of matches[i] are at index i - match_offsets[0]. */
rlem_status rlem_measure_many(const rlem_text *texts, const size_t *offsets, size_t n, const rlem_match *matches,
                              const size_t *match_offsets, const rlem_measures *measures, rlem_control c);

/* ---- Run-length strings ---------------------------------------------------- */

/* Any text as maximal runs, to release with rlem_free. Shared. Errors: text errors. */
rlem_status rlem_encode(const rlem_text *text, rlem_control c, rlem_run **runs, size_t *n);

/* The number of symbols that a text decodes to. Shared. Errors: text errors. */
rlem_status rlem_length(const rlem_text *text, rlem_control c, uint64_t *length);

/* Expands runs into the caller's buffer of cap integers. Shared. Errors:
 * RLEM_ERROR_LIMIT if it is too small, RLEM_ERROR_TEXT if a symbol does not fit the type. */
rlem_status rlem_decode(const rlem_run *runs, size_t n, rlem_type type, void *out, size_t cap, size_t *written);

/* Sets *order to -1, 0 or 1 as the string that a decodes to comes before, equals
 * or comes after that of b. Shared. */
rlem_status rlem_compare(const rlem_run *a, size_t n_a, const rlem_run *b, size_t n_b, int *order);

/* Writes into the caller's order the indexes of n strings, sorted stably by their
 * decoded forms. Shared. Errors: text errors; RLEM_ERROR_LIMIT past a dictionary's limits. */
rlem_status rlem_sort(const rlem_text *strings, const size_t *offsets, size_t n, rlem_control c, size_t *order);

/* Turns a literal into a range pattern whose runs may be shorter or longer by a
 * share of their length, rounded outwards: 0.25 allows a quarter. The caller's out
 * has room for n. Shared. Errors: RLEM_ERROR_OVERFLOW. */
rlem_status rlem_widen(const rlem_run *runs, size_t n, double tolerance, rlem_range *out, size_t *written);

/* Sets the min and max of n ranges as rlem_widen would, around nominal lengths that
 * need not be whole, and allows slack more on either side. Lengths and slack count to
 * nine decimal places, and may be from 0 to 2^53. Shared. */
rlem_status rlem_around(const double *lengths, size_t n, double tolerance, double slack, rlem_range *ranges);

#ifdef __cplusplus
}
#endif

#endif
