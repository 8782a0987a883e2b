# Builds the model as a shared library, out/libpeco.so, with OMNeT++'s bin folder on the PATH.
#   make [MODE=debug] [OUT=folder] [EXTRA_FLAGS="-Werror -fsanitize=address"]
MODE ?= release
OUT ?= out
PROTO ?= $(firstword $(wildcard proto ../proto))

OMNETPP_CONFIG := $(shell opp_configfilepath)
ifeq ($(OMNETPP_CONFIG),)
$(error opp_configfilepath was not found: source OMNeT++'s setenv script first)
endif
include $(OMNETPP_CONFIG)

PACKAGES := libzmq protobuf
MESSAGES := $(wildcard src/*/*.msg)
SOURCES := $(wildcard src/*/*.cc)
GENERATED := $(MESSAGES:src/%.msg=$(OUT)/%_m.cc) $(OUT)/peco.pb.cc
# Each mode has its own objects. The generated sources are the same in all.
OBJECT_DIR := $(OUT)/$(MODE)
OBJECTS := $(SOURCES:src/%.cc=$(OBJECT_DIR)/%.o) $(GENERATED:$(OUT)/%.cc=$(OBJECT_DIR)/%.o)
LIBRARY := $(OUT)/libpeco$(D)$(SHARED_LIB_SUFFIX)

# -O2 builds faster than OMNeT++'s -O3. Without fused multiply-adds, the model rounds exactly as
# the Python peer does.
OPTIMISE := $(if $(filter release,$(MODE)),-O2)
PACKAGE_FLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES)))
FLAGS = -std=c++17 $(CFLAGS) $(OPTIMISE) -ffp-contract=off $(IMPORT_DEFINES) $(EXTRA_FLAGS) -Isrc \
	-isystem $(OUT) -isystem $(OMNETPP_INCL_DIR) $(PACKAGE_FLAGS)
# Libraries outside the system's folders, such as conda's, must be found again at run time.
PACKAGE_LIBS := $(shell pkg-config --libs $(PACKAGES))
RUN_PATHS := $(foreach folder,$(patsubst -L%,%,$(filter -L%,$(PACKAGE_LIBS))),-Wl,-rpath,$(folder))

.PHONY: all clean
.SECONDARY: $(GENERATED)
.DEFAULT_GOAL := all
all: $(LIBRARY)

$(LIBRARY): $(OBJECTS)
	$(SHLIB_LD) $(EXTRA_FLAGS) -o $@ $^ $(LDFLAGS) $(KERNEL_LIBS) $(PACKAGE_LIBS) $(RUN_PATHS)

$(OBJECT_DIR)/%.o: src/%.cc | $(GENERATED)
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) -Wall -Wextra -c $< -o $@

$(OBJECT_DIR)/%.o: $(OUT)/%.cc | $(GENERATED)
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) -c $< -o $@

# Other flags, or another OMNeT++, give this file another name, so that all is compiled again.
SETTINGS := $(OBJECT_DIR)/settings-$(firstword $(shell echo '$(subst ',,$(CXX) $(FLAGS))' | cksum))
$(SETTINGS):
	@mkdir -p $(@D)
	@rm -f $(@D)/settings-*
	@touch $@

# The message compiler writes beside its input, so it gets a copy and src stays clean.
$(OUT)/%_m.cc: src/%.msg $(MESSAGES)
	@mkdir -p $(@D)
	cp $< $(OUT)/$*.msg
	$(MSGC) -s _m.cc -Isrc $(OUT)/$*.msg

# protoc 3.12 to 3.14 need the flag, and later ones accept it.
$(OUT)/peco.pb.cc: $(PROTO)/peco.proto
	@mkdir -p $(@D)
	protoc --experimental_allow_proto3_optional --proto_path=$(PROTO) --cpp_out=$(OUT) peco.proto

clean:
	rm -rf $(OUT)

$(OBJECTS): $(SETTINGS) $(MESSAGES) $(PROTO)/peco.proto
-include $(OBJECTS:=.d)
