/* A parallel loop. Callers divide their work into tasks without regard to the number of threads,
 * and that is why results do not depend on it. */
#ifndef TINE_BASE_POOL_H
#define TINE_BASE_POOL_H

#include <stddef.h>

enum { MAX_THREADS = 32 };

typedef struct tine_pool tine_pool;

/* `worker`, below tine_pool_workers, picks scratch space that no other running task has. */
typedef void (*tine_task_fn)(void *user, size_t index, int worker);

/* `threads` counts the caller's; 0 means one a core. NULL if memory runs out. */
tine_pool *tine_pool_new(int threads);
void tine_pool_free(tine_pool *pool);

/* The calls below take NULL as a pool of one. */
int tine_pool_workers(const tine_pool *pool);

/* Runs tasks 0 to count - 1, and returns when all are done. */
void tine_pool_run(tine_pool *pool, size_t count, tine_task_fn task, void *user);

#endif
