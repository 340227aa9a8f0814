container_test_support = \
	tests/container/encoded.c tests/container/encoded.h \
	tests/container/playback.c tests/container/playback.h \
	tests/container/streams.c tests/container/streams.h

tests_unit_SOURCES += $(container_test_support) \
	tests/container/test_chain.c \
	tests/container/test_damage.c \
	tests/container/test_decoder.c \
	tests/container/test_packets.c \
	tests/container/test_round_trip.c \
	tests/container/test_tags.c \
	tests/container/test_writer.c

# These tests replace malloc, so they are a program of their own.
tests_heap_SOURCES = $(container_test_support) \
	tests/container/heap.c tests/container/heap.h \
	tests/container/test_allocation.c \
	tests/container/test_limits.c
tests_heap_LDADD = $(tests_unit_LDADD)
tests_heap_CFLAGS = $(tests_unit_CFLAGS)

container_scripts = tests/container/exports.sh tests/container/installed.sh tests/container/oggz.sh
EXTRA_DIST += $(container_scripts) libcodec/exports.txt \
	examples/decode.c examples/encode.c examples/list_atoms.c

if ENCODER
TESTS += $(container_scripts)
if CRITERION
check_PROGRAMS += tests/heap
TESTS += tests/heap
endif
endif

.PHONY: update-exports
update-exports: $(lib_LTLIBRARIES)
	srcdir='$(srcdir)' $(srcdir)/tests/container/exports.sh --update
