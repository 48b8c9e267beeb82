# make            builds build/vrftop, and installs nothing
# make demo       installs what is missing, builds, and runs the demo
# make test       the same for the tests; see tests/README.md for lint, sanitize, interop,
#                 bench and fuzz
# make install    and uninstall, with PREFIX and DESTDIR
# make deb        a Debian package in build/

VERSION = 0.1.0
BUILD ?= build
PREFIX ?= /usr/local
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g
HARDENING ?= -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2 -fstack-protector-strong -fstack-clash-protection
JOBS ?= $(shell nproc 2>/dev/null || echo 2)

PACKAGES = ncursesw libmodbus libconfig jansson sqlite3 zlib
PACKAGE_CFLAGS := $(shell $(PKG_CONFIG) --cflags $(PACKAGES) 2>/dev/null)
PACKAGE_LIBS := $(shell $(PKG_CONFIG) --libs $(PACKAGES) 2>/dev/null)

WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes
ALL_CPPFLAGS = -Isrc -I. -D_DEFAULT_SOURCE -D_XOPEN_SOURCE=700 -D_FILE_OFFSET_BITS=64 \
	-DVRFTOP_VERSION='"$(VERSION)"' \
	$(patsubst -I%,-isystem %,$(filter-out -D_XOPEN_SOURCE% -D_DEFAULT_SOURCE,$(PACKAGE_CFLAGS))) \
	$(CPPFLAGS)
ALL_CFLAGS = -std=c11 -pthread -fPIE $(WARNINGS) $(HARDENING) $(CFLAGS)
ALL_LDFLAGS = -pie -Wl,-z,relro,-z,now,--as-needed $(LDFLAGS)
# libcsv has no pkg-config file.
LIBS = $(PACKAGE_LIBS) -lcsv

SOURCES = $(wildcard src/*/*.c src/*/*/*.c ui/*.c ui/*/*.c)
ASSETS = $(sort $(wildcard maps/*.cfg maps/scenarios/*.cfg themes/*.cfg))
OBJECTS = $(SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/assets.o
MAIN = $(BUILD)/src/cli/main.o
LIBRARY = $(BUILD)/libvrftop.a

NEED = sh src/pkg/need.sh
# A second make, because the first has looked for the libraries before they were installed.
AGAIN = $(MAKE) --no-print-directory $(if $(findstring jobserver,$(MAKEFLAGS)),,-j$(JOBS))

all: $(BUILD)/vrftop

$(BUILD)/vrftop: $(MAIN) $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS)

$(LIBRARY): $(filter-out $(MAIN),$(OBJECTS))
	rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/%.o: %.c | libraries
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/assets.c: src/pkg/embed.sh $(ASSETS) $(sort $(dir $(ASSETS)))
	@mkdir -p $(@D)
	sh src/pkg/embed.sh $(ASSETS) >$@

$(BUILD)/assets.o: $(BUILD)/assets.c src/base/assets.h | libraries
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -c -o $@ $<

libraries:
ifeq ($(PACKAGE_LIBS),)
	@echo "$(PKG_CONFIG) cannot find all of: $(PACKAGES)." >&2
	@echo "\`make demo\` installs them, or names the packages." >&2
	@false
endif

demo:
	@$(NEED) build
	@echo "Building $(BUILD)/vrftop"
	@$(AGAIN) -s all
	@$(BUILD)/vrftop demo

BINDIR = $(DESTDIR)$(PREFIX)/bin
SHAREDIR = $(DESTDIR)$(PREFIX)/share
UNITDIR = $(DESTDIR)$(PREFIX)/lib/systemd/system
SYSUSERSDIR = $(DESTDIR)$(PREFIX)/lib/sysusers.d

install: all
	install -Dm755 $(BUILD)/vrftop "$(BINDIR)/vrftop"
	install -Dm644 -t "$(SHAREDIR)/man/man1" man/*.1
	install -Dm644 -t "$(SHAREDIR)/man/man5" man/*.5
	install -Dm644 src/pkg/completion.bash "$(SHAREDIR)/bash-completion/completions/vrftop"
	install -Dm644 -t "$(SHAREDIR)/doc/vrftop" README.md man/vrftop.conf.example src/pkg/prometheus-alerts.yml
	install -Dm644 -t "$(SHAREDIR)/doc/vrftop/maps" maps/README.md maps/*.cfg
	install -Dm644 -t "$(SHAREDIR)/doc/vrftop/maps/scenarios" maps/scenarios/*.cfg
	install -Dm644 -t "$(SHAREDIR)/doc/vrftop/themes" themes/*.cfg
	install -Dm644 src/pkg/sysusers.conf "$(SYSUSERSDIR)/vrftop.conf"
	install -Dm644 src/pkg/vrftop.service.in "$(UNITDIR)/vrftop.service"
	sed -i 's|@BINDIR@|$(PREFIX)/bin|' "$(UNITDIR)/vrftop.service"

uninstall:
	rm -f "$(UNITDIR)/vrftop.service" "$(SYSUSERSDIR)/vrftop.conf"
	rm -f "$(BINDIR)/vrftop" "$(SHAREDIR)/bash-completion/completions/vrftop"
	rm -f $(foreach page,$(wildcard man/*.[15]),"$(SHAREDIR)/man/man$(subst .,,$(suffix $(page)))/$(notdir $(page))")
	rm -rf "$(SHAREDIR)/doc/vrftop"

deb:
	@$(NEED) build deb
	rm -rf $(BUILD)/deb
	@$(AGAIN) -s install PREFIX=/usr DESTDIR="$(abspath $(BUILD))/deb/debian/vrftop"
	sh src/pkg/deb.sh $(BUILD)/deb $(VERSION) "$(CC)"

clean:
	rm -rf $(BUILD)

include tests/tests.mk

.PHONY: all libraries demo install uninstall deb clean
.SECONDARY:
.DELETE_ON_ERROR:

-include $(OBJECTS:.o=.d)
