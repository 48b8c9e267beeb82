# `make` builds build/vrftop and installs nothing.

VERSION = 0.1.0
BUILD ?= build
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

PACKAGES = ncursesw libmodbus libconfig jansson
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes
ALL_CPPFLAGS = -Isrc -I. -D_DEFAULT_SOURCE -D_XOPEN_SOURCE=700 -D_FILE_OFFSET_BITS=64 \
	-DVRFTOP_VERSION='"$(VERSION)"' \
	$(filter-out -D_XOPEN_SOURCE% -D_DEFAULT_SOURCE,$(shell $(PKG_CONFIG) --cflags $(PACKAGES))) $(CPPFLAGS)
ALL_CFLAGS = -std=c11 -pthread $(WARNINGS) $(CFLAGS)
LIBS = $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lcsv -lm

SOURCES = $(wildcard src/*/*.c src/*/*/*.c ui/*.c ui/*/*.c)
ASSETS = $(wildcard maps/*.cfg maps/scenarios/*.cfg themes/*.cfg)
OBJECTS = $(SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/assets.o
MAIN = $(BUILD)/src/cli/main.o
UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))

all: $(BUILD)/vrftop

$(BUILD)/vrftop: $(MAIN) $(BUILD)/libvrftop.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

$(BUILD)/libvrftop.a: $(filter-out $(MAIN),$(OBJECTS))
	rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/assets.c: src/base/embed.sh $(ASSETS)
	@mkdir -p $(@D)
	sh src/base/embed.sh $(ASSETS) >$@

$(BUILD)/assets.o: $(BUILD)/assets.c
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -c -o $@ $<

$(BUILD)/tests/unit/%: $(BUILD)/tests/unit/%.o $(BUILD)/libvrftop.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS) $(shell $(PKG_CONFIG) --libs cmocka)

clean:
	rm -rf $(BUILD)

.PHONY: all clean
.SECONDARY:
.DELETE_ON_ERROR:

-include $(OBJECTS:.o=.d) $(UNIT_TESTS:=.d)
