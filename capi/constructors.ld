/* Keeps the static library's constructors side by side, so that none of the host's runs
 * between the two in float_state.c. */
SECTIONS { .init_array : { *(.init_array.*) *(.init_array) } }
