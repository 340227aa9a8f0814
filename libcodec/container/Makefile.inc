pkginclude_HEADERS += \
	libcodec/include/tine/decoder.h \
	libcodec/include/tine/packet.h \
	libcodec/include/tine/stream.h \
	libcodec/include/tine/tags.h \
	libcodec/include/tine/tine.h
