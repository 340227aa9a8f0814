/* The checksum of a stream's parsed values, as bitstream-spec/conformance.md defines it. */
#ifndef TESTS_CONFORMANCE_CHECKSUM_H
#define TESTS_CONFORMANCE_CHECKSUM_H

#include <tine/base.h>

tine_status checksum_of_stream(const char *path, uint32_t *checksum);

#endif
