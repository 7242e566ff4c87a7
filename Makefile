EXTENSION = sparql_fdw
EXTVERSION = 1.0
MODULE_big = sparql_fdw

SOURCES = $(filter-out src/endpoint/%,$(sort $(wildcard src/*/*.c src/*/*/*.c bgworker/*.c)))
OBJS = $(SOURCES:.c=.o)
SQL_PARTS = $(sort $(wildcard src/api/sql/*.sql))
DATA_built = $(EXTENSION)--$(EXTVERSION).sql

REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=sparql_fdw --encoding=UTF8

LIBRARIES = libcurl libxml-2.0 jansson libpcre2-8 raptor2 zlib liblz4 libzstd icu-uc
PG_CPPFLAGS = -Isrc -I. $(shell pkg-config --cflags $(LIBRARIES))
PG_CFLAGS = -std=gnu11 -fno-semantic-interposition -ftree-vectorize -MMD -MP
SHLIB_LINK = $(shell pkg-config --libs $(LIBRARIES)) -lm \
	-Wl,-Bsymbolic -Wl,--version-script=src/exports.map
EXTRA_CLEAN = $(OBJS:.o=.d)

# Nothing here gains from being inlined by the JIT, and bitcode doubles the build time.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(DATA_built): $(SQL_PARTS)
	cat $^ > $@

# For scripts/lint. Other people's headers count as system headers, whose faults are not ours.
print-tidy-flags:
	@echo -std=gnu11 -Wall $(subst -I/,-isystem /,$(CPPFLAGS)) -isystem $(includedir)

.PHONY: print-tidy-flags

-include $(OBJS:.o=.d)
