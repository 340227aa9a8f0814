#include <tine/base.h>

#include "config.h"

const char *tine_strerror(tine_status status)
{
    switch (status) {
    case TINE_OK:
        return "success";
    case TINE_ERROR_MEMORY:
        return "out of memory";
    case TINE_ERROR_ARGUMENT:
        return "invalid argument";
    case TINE_ERROR_READ:
        return "cannot read";
    case TINE_ERROR_WRITE:
        return "cannot write";
    case TINE_ERROR_NOT_TINE:
        return "not a Tine stream";
    case TINE_ERROR_VERSION:
        return "a newer version of the Tine format";
    case TINE_ERROR_EXTENSION:
        return "the stream needs an unknown extension";
    case TINE_ERROR_DAMAGED:
        return "the stream is damaged";
    case TINE_ERROR_TRUNCATED:
        return "the stream is truncated";
    case TINE_ERROR_LIMIT:
        return "a limit is exceeded";
    case TINE_ERROR_SAMPLE:
        return "a sample is NaN, infinite or too large";
    case TINE_ERROR_BUDGET:
        return "no stream fits the requested size";
    case TINE_ERROR_CANCELLED:
        return "cancelled";
    case TINE_ERROR_KERNELS:
        return "TINE_KERNELS names no kernel set that this processor runs";
    case TINE_ERROR_NOT_SEEKABLE:
        return "the input cannot seek";
    case TINE_ERROR_RESIDUAL:
        return "the stream has a residual layer";
    case TINE_ERROR_SYNTAX:
        return "malformed text";
    case TINE_ERROR_NUMERIC:
        return "a decomposition did not converge";
    case TINE_ERROR_FORMAT_CHANGE:
        return "the rate or the channels change within the stream";
    }
    return "unknown error";
}

const char *tine_version(void)
{
    return PACKAGE_VERSION;
}
