#include "container/bytes.h"

#include <string.h>

#include "base/array.h"

enum { DIGIT_BITS = 7, MORE_DIGITS = 1 << DIGIT_BITS, MAX_DIGITS = 9 };

void tine_put_bytes(tine_buffer *buffer, const void *bytes, size_t size)
{
    if (buffer->failed || size == 0)
        return;
    if (!tine_array_reserve(&buffer->bytes, &buffer->capacity, buffer->size + size, 1)) {
        buffer->failed = true;
        return;
    }
    memcpy(buffer->bytes + buffer->size, bytes, size);
    buffer->size += size;
}

void tine_put_byte(tine_buffer *buffer, unsigned byte)
{
    const uint8_t value = (uint8_t)byte;
    tine_put_bytes(buffer, &value, 1);
}

void tine_put_number(tine_buffer *buffer, uint64_t number)
{
    for (; number >= MORE_DIGITS; number >>= DIGIT_BITS)
        tine_put_byte(buffer, (unsigned)(number % MORE_DIGITS) | MORE_DIGITS);
    tine_put_byte(buffer, (unsigned)number);
}

void tine_put_field(tine_buffer *buffer, const void *bytes, size_t size)
{
    tine_put_number(buffer, size);
    tine_put_bytes(buffer, bytes, size);
}

static void fail(tine_cursor *cursor)
{
    cursor->left = 0;
    cursor->failed = true;
}

tine_cursor tine_take_bytes(tine_cursor *cursor, size_t size)
{
    if (size > cursor->left)
        fail(cursor);
    if (cursor->failed)
        return *cursor;
    const tine_cursor taken = {.bytes = cursor->bytes, .left = size};
    cursor->bytes += size;
    cursor->left -= size;
    return taken;
}

unsigned tine_take_byte(tine_cursor *cursor)
{
    const tine_cursor taken = tine_take_bytes(cursor, 1);
    return taken.failed ? 0 : taken.bytes[0];
}

uint64_t tine_take_number(tine_cursor *cursor, uint64_t most)
{
    uint64_t number = 0;
    for (int digit = 0; digit < MAX_DIGITS && number <= most; digit++) {
        const unsigned byte = tine_take_byte(cursor);
        number |= (uint64_t)(byte % MORE_DIGITS) << (DIGIT_BITS * digit);
        if (byte < MORE_DIGITS && number <= most)
            return number;
    }
    fail(cursor);
    return 0;
}

tine_cursor tine_take_field(tine_cursor *cursor)
{
    return tine_take_bytes(cursor, (size_t)tine_take_number(cursor, cursor->left));
}
