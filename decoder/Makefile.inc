EXTRA_PROGRAMS += tine-dec
tine_dec_SOURCES = \
	decoder/excerpt.c decoder/excerpt.h \
	decoder/main.c \
	decoder/options.c decoder/options.h \
	decoder/play.c decoder/play.h \
	decoder/save.c decoder/save.h
tine_dec_LDADD = $(COMMON_WRITER_LIBS) libtine.la $(AO_LIBS)
