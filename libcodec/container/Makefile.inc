pkginclude_HEADERS += \
	libcodec/include/tine/decoder.h \
	libcodec/include/tine/packet.h \
	libcodec/include/tine/stream.h \
	libcodec/include/tine/tags.h \
	libcodec/include/tine/tine.h
libcodec_libdecode_la_SOURCES += \
	libcodec/container/bytes.c libcodec/container/bytes.h \
	libcodec/container/framing.h \
	libcodec/container/ident.c libcodec/container/ident.h \
	libcodec/container/pager.c libcodec/container/pager.h \
	libcodec/container/tags.c \
	libcodec/container/tags_packet.c libcodec/container/tags_packet.h \
	libcodec/container/writer.c libcodec/container/writer.h
