#include "tests/container/heap.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>

/* These run before a sanitizer is ready, and must be seen by the shared libraries. */
#define EARLY __attribute__((no_sanitize("address", "thread", "undefined")))
#define REPLACEMENT EARLY __attribute__((visibility("default")))

/* The real allocator is a sanitizer's if there is one, and otherwise glibc's. */
#define REAL(name) (__interceptor_##name ? __interceptor_##name : __libc_##name)
#define DECLARE_REAL(name, ...)                                                                    \
    void *__libc_##name(__VA_ARGS__);                                                              \
    __attribute__((weak)) void *__interceptor_##name(__VA_ARGS__)

DECLARE_REAL(malloc, size_t size);
DECLARE_REAL(calloc, size_t count, size_t size);
DECLARE_REAL(realloc, void *memory, size_t size);
DECLARE_REAL(memalign, size_t alignment, size_t size);

static _Thread_local struct {
    bool watching;
    size_t failing_call, most_bytes;
    heap_use use;
} heap;

void heap_watch(size_t failing_call, size_t most_bytes)
{
    heap.failing_call = failing_call;
    heap.most_bytes = most_bytes;
    heap.use = (heap_use){0};
    heap.watching = true;
}

heap_use heap_release(void)
{
    heap.watching = false;
    return heap.use;
}

EARLY static bool granted(size_t size)
{
    if (!heap.watching)
        return true;
    heap.use.bytes += size;
    if (heap.use.calls++ != heap.failing_call && heap.use.bytes <= heap.most_bytes)
        return true;
    errno = ENOMEM;
    return false;
}

REPLACEMENT void *malloc(size_t size)
{
    return granted(size) ? REAL(malloc)(size) : NULL;
}

REPLACEMENT void *calloc(size_t nmemb, size_t size)
{
    return granted(nmemb * size) ? REAL(calloc)(nmemb, size) : NULL;
}

REPLACEMENT void *realloc(void *ptr, size_t size)
{
    return granted(size) ? REAL(realloc)(ptr, size) : NULL;
}

REPLACEMENT void *aligned_alloc(size_t alignment, size_t size)
{
    return granted(size) ? REAL(memalign)(alignment, size) : NULL;
}
