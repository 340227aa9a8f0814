container_test_support = \
	tests/container/playback.c tests/container/playback.h \
	tests/container/streams.c tests/container/streams.h

tests_unit_SOURCES += $(container_test_support) \
	tests/container/test_chain.c \
	tests/container/test_damage.c \
	tests/container/test_decoder.c \
	tests/container/test_packets.c \
	tests/container/test_tags.c \
	tests/container/test_writer.c
