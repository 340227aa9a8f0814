/* Debian's serial OpenBLAS hands out its scratch buffers without a lock, so two threads inside it
 * silently corrupt each other's results. Every LAPACK or BLAS call goes between these two. */
#ifndef TINE_ANALYSIS_LAPACK_LOCK_H
#define TINE_ANALYSIS_LAPACK_LOCK_H

void tine_lapack_lock(void);
void tine_lapack_unlock(void);

#endif
