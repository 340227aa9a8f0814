# tine-atoms: one file for each verb, listed in main.c.
if ENCODER
bin_PROGRAMS += tine-atoms
dist_man_MANS += tools/atoms/tine-atoms.1
dist_completion_DATA += tools/atoms/completion/tine-atoms
endif
tine_atoms_LDADD = $(COMMON_LIBS) libtineenc.la
tine_atoms_SOURCES = \
	tools/atoms/analyze.c \
	tools/atoms/analyze_options.c tools/atoms/analyze_options.h \
	tools/atoms/dump.c \
	tools/atoms/files.c tools/atoms/files.h \
	tools/atoms/info.c \
	tools/atoms/main.c \
	tools/atoms/onsets.c \
	tools/atoms/stream.c tools/atoms/stream.h \
	tools/atoms/synth.c \
	tools/atoms/tag.c \
	tools/atoms/tag_listing.c tools/atoms/tag_listing.h \
	tools/atoms/verb.c tools/atoms/verb.h
