EXTRA_PROGRAMS += tools/train/train
tools_train_train_SOURCES = tools/train/train.c
tools_train_train_LDADD = libcodec/libdecode.la
CLEANFILES += tools/train/train
EXTRA_DIST += tools/train/train.sh
