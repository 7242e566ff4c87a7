EXTENSION = sparql_fdw
EXTVERSION = 1.0
MODULE_big = sparql_fdw

# Names relative to the source tree, which is not the current directory in a VPATH build.
TOP := $(dir $(firstword $(MAKEFILE_LIST)))
find = $(sort $(patsubst $(TOP)%,%,$(wildcard $(addprefix $(TOP),$(1)))))

ENDPOINT_OBJS := $(patsubst %.c,%.o,$(call find,src/endpoint/*.c))
OBJS := $(filter-out $(ENDPOINT_OBJS), \
	$(patsubst %.c,%.o,$(call find,src/*/*.c src/*/*/*.c bgworker/*.c)))
DATA_built = $(EXTENSION)--$(EXTVERSION).sql

REGRESS := $(basename $(notdir $(call find,sql/*.sql)))
REGRESS_OPTS = --load-extension=sparql_fdw --encoding=UTF8

LIBRARIES = libcurl libxml-2.0 libpcre2-8 zlib liblz4 libzstd icu-uc
PG_CPPFLAGS := -I$(TOP)src -I$(TOP) -DEXTVERSION='"$(EXTVERSION)"' \
	$(shell pkg-config --cflags $(LIBRARIES))
PG_CFLAGS = -std=gnu11 -fno-semantic-interposition -ftree-vectorize -MMD -MP
SHLIB_LINK := $(shell pkg-config --libs $(LIBRARIES)) -lm \
	-Wl,-Bsymbolic -Wl,--version-script=$(TOP)src/exports.map

SCRIPTS_built = sparql-endpoint
PAGE_FILES = src/endpoint/page.html.inc src/endpoint/page.js.inc
ENDPOINT_CPPFLAGS = -I$(includedir) $(shell pkg-config --cflags libmicrohttpd)

EXTRA_CLEAN = $(OBJS:.o=.d) $(ENDPOINT_OBJS) $(ENDPOINT_OBJS:.o=.d) $(PAGE_FILES)

# Nothing here gains from being inlined by the JIT, and bitcode doubles the build time.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(DATA_built): $(call find,src/api/sql/*.sql)
	cat $^ > $@

sparql-endpoint: $(ENDPOINT_OBJS)
	$(CC) $(CFLAGS) $^ $(LDFLAGS) -L$(libdir) -lpq $(shell pkg-config --libs libmicrohttpd) \
		-pthread -o $@

$(ENDPOINT_OBJS): override CPPFLAGS += $(ENDPOINT_CPPFLAGS)
src/endpoint/page.o: $(PAGE_FILES)
$(PAGE_FILES): %.inc: %
	od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' > $@

# A VPATH build starts without the directories for its objects.
OBJECT_DIRECTORIES = $(sort $(dir $(addprefix $(CURDIR)/,$(OBJS) $(ENDPOINT_OBJS))))
$(OBJS) $(ENDPOINT_OBJS) $(PAGE_FILES): | $(OBJECT_DIRECTORIES)
$(OBJECT_DIRECTORIES):
	mkdir -p $@

# make bench [SCALE=10 | FILE=data.nt] [QUERIES=list.jsonl] [ROUNDS=5] [PARTS="load queries"]
bench:
	$(TOP)scripts/packages build bench
	env -u MAKEFLAGS PYTHONPATH=$(TOP)test PG_CONFIG=$(PG_CONFIG) \
		/usr/bin/python3 -m bench $(PARTS) $(addprefix --scale=,$(SCALE)) \
		$(addprefix --data=,$(FILE)) $(addprefix --queries=,$(QUERIES)) \
		$(addprefix --rounds=,$(ROUNDS))

# For scripts/lint. Other people's headers count as system headers, whose faults are not ours.
print-tidy-flags: $(PAGE_FILES)
	@echo -std=gnu11 -Wall $(subst -I/,-isystem /,$(CPPFLAGS) $(ENDPOINT_CPPFLAGS))

.PHONY: bench print-tidy-flags

-include $(OBJS:.o=.d) $(ENDPOINT_OBJS:.o=.d)
