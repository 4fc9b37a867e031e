#ifndef RLEMATCH_HOST_H
#define RLEMATCH_HOST_H

#include "shim.h"

/* Set in the child of a fork, where Go's threads are gone and it would hang. */
extern int host_forked;

rlem_status host_refuse_forked(void);

#endif
