tests_unit_SOURCES += \
	tests/core/packets.c tests/core/packets.h \
	tests/core/signals.c tests/core/signals.h \
	tests/core/test_encoder.c \
	tests/core/test_masking.c \
	tests/core/test_packet.c \
	tests/core/test_pursuit.c \
	tests/core/test_rate.c \
	tests/core/test_synthesis.c

check_PROGRAMS += tests/core/checkkernels
TESTS += tests/core/checkkernels
tests_core_checkkernels_SOURCES = tests/core/checkkernels.c tests/core/fma_peak.c tests/core/fma_peak.h
tests_core_checkkernels_CFLAGS = $(KERNEL_CFLAGS)
tests_core_checkkernels_LDADD = libcodec/libdecode.la
