pkginclude_HEADERS += libcodec/include/tine/atom.h
libcodec_libdecode_la_SOURCES += \
	libcodec/atom/closed_form.c libcodec/atom/closed_form.h \
	libcodec/atom/envelope.c
