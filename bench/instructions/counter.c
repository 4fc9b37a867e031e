/* A plugin for qemu-aarch64. It counts the instructions that a thread executes between two calls of getppid, and
 * then prints a line for each block of code that ran: its count, and its function. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Debian ships no header for plugins, so this declares the part of qemu's interface that is used. */
struct qemu_plugin_tb;
struct qemu_plugin_insn;
typedef uint64_t qemu_plugin_id;
typedef void syscall_callback(qemu_plugin_id, unsigned thread, int64_t number);
void qemu_plugin_register_vcpu_syscall_cb(qemu_plugin_id, syscall_callback *);
void qemu_plugin_register_vcpu_tb_trans_cb(qemu_plugin_id, void (*)(qemu_plugin_id, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb *, void (*)(unsigned, void *), int flags, void *);
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *);
struct qemu_plugin_insn *qemu_plugin_tb_get_insn(const struct qemu_plugin_tb *, size_t);
const char *qemu_plugin_insn_symbol(const struct qemu_plugin_insn *);

/* qemu 9 and later want 2. */
#ifndef INTERFACE_VERSION
#define INTERFACE_VERSION 1
#endif
const int qemu_plugin_version = INTERFACE_VERSION;

enum { GETPPID = 173, NOBODY = -1 };

typedef struct block {
    const char *function;
    uint64_t size, executed;
    struct block *next;
} block;

static block *blocks;
static int64_t counted_thread = NOBODY;

static void on_execution(unsigned thread, void *data) {
    block *b = data;
    if (thread == counted_thread) b->executed += b->size;
}

/* qemu translates one block at a time. */
static void on_translation(qemu_plugin_id id, struct qemu_plugin_tb *translated) {
    (void)id;
    const char *function = qemu_plugin_insn_symbol(qemu_plugin_tb_get_insn(translated, 0));
    block *b = malloc(sizeof *b);
    if (!b) abort();
    *b = (block){function ? function : "?", qemu_plugin_tb_n_insns(translated), 0, blocks};
    blocks = b;
    qemu_plugin_register_vcpu_tb_exec_cb(translated, on_execution, 0, b);
}

static void on_syscall(qemu_plugin_id id, unsigned thread, int64_t number) {
    (void)id;
    if (number != GETPPID) return;
    counted_thread = counted_thread == NOBODY ? (int64_t)thread : NOBODY;
    for (block *b = blocks; b; b->executed = 0, b = b->next)
        if (b->executed) printf("%" PRIu64 " %s\n", b->executed, b->function);
    fflush(stdout);
}

int qemu_plugin_install(qemu_plugin_id id) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_vcpu_syscall_cb(id, on_syscall);
    return 0;
}
