#include "analysis/lapack_lock.h"

#include <pthread.h>

/* One for the process, because the state that it guards is. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void tine_lapack_lock(void)
{
    pthread_mutex_lock(&lock);
}

void tine_lapack_unlock(void)
{
    pthread_mutex_unlock(&lock);
}
