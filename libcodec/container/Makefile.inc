pkginclude_HEADERS += \
	libcodec/include/tine/decoder.h \
	libcodec/include/tine/packet.h \
	libcodec/include/tine/stream.h \
	libcodec/include/tine/tags.h \
	libcodec/include/tine/tine.h
libcodec_libdecode_la_SOURCES += \
	libcodec/container/assembler.c libcodec/container/assembler.h \
	libcodec/container/bytes.c libcodec/container/bytes.h \
	libcodec/container/chain.c libcodec/container/chain.h \
	libcodec/container/decoder.c \
	libcodec/container/demuxer.c \
	libcodec/container/framing.h \
	libcodec/container/ident.c libcodec/container/ident.h \
	libcodec/container/input.c libcodec/container/input.h \
	libcodec/container/link.c \
	libcodec/container/packet_decoder.c libcodec/container/packet_decoder.h \
	libcodec/container/pager.c libcodec/container/pager.h \
	libcodec/container/problem.c \
	libcodec/container/reader.c libcodec/container/reader.h \
	libcodec/container/retag.c \
	libcodec/container/scanner.c libcodec/container/scanner.h \
	libcodec/container/tags.c \
	libcodec/container/tags_packet.c libcodec/container/tags_packet.h \
	libcodec/container/writer.c libcodec/container/writer.h

EXTRA_DIST += docs/library.md

pkgconfig_DATA = libcodec/tine.pc
if ENCODER
pkgconfig_DATA += libcodec/tineenc.pc
endif
