/* Raises alarms from a sensor's readings while each fault is still going on. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <rlematch.h>

#define ALARMS 2

static const struct {
    const char *name, *rule;
} alarms[ALARMS] = {
    {"overheating", "[>90] (.{,30s} [>90])* lasting {1min,}"},
    {"sensor silent", "null{10s,}"},
};

static void check(rlem_status status) {
    if (status == RLEM_OK) return;
    fprintf(stderr, "%s\n", rlem_last_error());
    exit(1);
}

/* Stands in for a device that is read once a second. */
static float read_sensor(unsigned second) {
    if (second >= 400 && second < 425) return NAN;
    if (second >= 20 && second < 35) return 93; /* too short to matter */
    return second >= 120 && second < 300 && second % 50 != 0 ? 95.5f : 71;
}

int main(void) {
    rlem_builder builder;
    rlem_dict dict;
    rlem_stream stream;
    check(rlem_builder_create(&builder));
    check(rlem_builder_set_unit(builder, 1000000000, 1));
    for (size_t i = 0; i < ALARMS; i++) check(rlem_builder_add_rule(builder, alarms[i].rule));
    check(rlem_builder_compile(builder, &dict));
    check(rlem_stream_create(dict, &stream));

    int raised[ALARMS] = {0};
    for (unsigned second = 0; second < 600; second++) {
        const float reading = read_sensor(second);
        const rlem_text chunk = rlem_text_dense(&reading, RLEM_F32, 1);
        check(rlem_stream_feed_text(stream, &chunk));

        /* Polling gives the faults that are over, and peeking then those that are not. */
        rlem_match over, *going_on;
        size_t n;
        while (check(rlem_stream_poll(stream, &over, 1, &n)), n > 0) {
            printf("%5u s  cleared  %s, from %" PRIu64 " to %" PRIu64 " s\n", second, alarms[over.pattern].name, over.start,
                   over.end);
            raised[over.pattern] = 0;
        }
        check(rlem_stream_peek(stream, &going_on, &n));
        for (const rlem_match *m = going_on; n > 0; m++, n--) {
            if (!raised[m->pattern]) printf("%5u s  RAISED   %s, since %" PRIu64 " s\n", second, alarms[m->pattern].name, m->start);
            raised[m->pattern] = 1;
        }
        rlem_free(going_on);
    }
    check(rlem_stream_free(stream));
    check(rlem_dict_free(dict));
    check(rlem_builder_free(builder));
    return 0;
}
