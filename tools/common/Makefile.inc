# What the commands share. Link $(COMMON_LIBS) ahead of libtine.la or libtineenc.la; a command that
# only writes audio takes $(COMMON_WRITER_LIBS), and does not load libsndfile.
COMMON_WRITER_LIBS = tools/common/libcommon.la $(FLAC_LIBS) $(OGG_LIBS) -lpthread -lm
COMMON_LIBS = $(COMMON_WRITER_LIBS) $(SNDFILE_LIBS)

noinst_LTLIBRARIES += tools/common/libcommon.la
tools_common_libcommon_la_SOURCES = \
	tools/common/arguments.c tools/common/arguments.h \
	tools/common/audio/flac_writer.c tools/common/audio/flac_writer.h \
	tools/common/audio/headers.c tools/common/audio/headers.h \
	tools/common/audio/mono.h \
	tools/common/audio/parse_flac.c \
	tools/common/audio/parse_pcm.c \
	tools/common/audio/parse_sndfile.c \
	tools/common/audio/parse_wav.c \
	tools/common/audio/parser.h \
	tools/common/audio/pcm.c tools/common/audio/pcm.h \
	tools/common/audio/reader.c tools/common/audio/reader.h \
	tools/common/audio/source.c tools/common/audio/source.h \
	tools/common/audio/speakers.h \
	tools/common/audio/wav.h \
	tools/common/audio/writer.c tools/common/audio/writer.h \
	tools/common/bytes.c tools/common/bytes.h \
	tools/common/cores.c tools/common/cores.h \
	tools/common/jobs.c tools/common/jobs.h \
	tools/common/message.c tools/common/message.h \
	tools/common/metadata/aiff.c tools/common/metadata/aiff.h \
	tools/common/metadata/flac.c tools/common/metadata/flac.h \
	tools/common/metadata/id3.c tools/common/metadata/id3.h \
	tools/common/metadata/import.c tools/common/metadata/import.h \
	tools/common/metadata/riff.c tools/common/metadata/riff.h \
	tools/common/metadata/vorbis.c tools/common/metadata/vorbis.h \
	tools/common/output_file.c tools/common/output_file.h \
	tools/common/path.c tools/common/path.h \
	tools/common/progress.c tools/common/progress.h \
	tools/common/temporary.c tools/common/temporary.h \
	tools/common/text.c tools/common/text.h
