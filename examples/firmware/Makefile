# `make run` builds the firmware and starts it in an emulator. docs/firmware.md has the rest.

# microbit, mps2-an385 or atmega328p
BOARD = microbit
# In any format that blocade reads, with the flags that compile it.
PROGRAM = shout.lam
BLOCADE_FLAGS =
# bytes or bits
IO = bytes
# c-code compiles PROGRAM. With c, blocade.h interprets it: the default for a MAIN of your own.
TARGET = $(if $(filter command line,$(origin MAIN)),c,c-code)
# update.c interprets an image that comes over the UART instead.
MAIN = $(if $(filter c,$(TARGET)),interpreted.c,main.c)
# More C files, with the functions that PROGRAM declares.
SOURCES =
BUILD = build/$(BOARD)
BLOCADE = cargo run --quiet --

ARENA_microbit = 12288
ARENA_mps2-an385 = 245760
ARENA_atmega328p = 1536
ARENA = $(ARENA_$(BOARD))

ifeq ($(ARENA_$(BOARD)),)
$(error BOARD must be microbit, mps2-an385 or atmega328p)
else ifeq ($(BOARD),atmega328p)
# The input under simavr. Leave it empty for a real board, to read the UART.
TYPED = hello from flash
CC = avr-gcc
BOARD_FLAGS = -mmcu=atmega328p $(if $(TYPED),-DTYPED='"$(TYPED)"')
ATTRIBUTE = --attribute PROGMEM
EMULATOR = simavr --mcu atmega328p --freq 16000000
else
CC = arm-none-eabi-gcc
CPU = $(if $(filter microbit,$(BOARD)),cortex-m0,cortex-m3)
BOARD_FLAGS = -mcpu=$(CPU) -mthumb -ffreestanding -nostdlib -T boards/$(BOARD).ld boards/cortex-m.c
EMULATOR = qemu-system-arm -M $(BOARD) -display none -monitor none -serial stdio -no-reboot -kernel
endif

IO_bytes = BLOCADE_BYTES
IO_bits = BLOCADE_BITS
FLAGS_c = $(ATTRIBUTE)
FLAGS_c-code = --io $(IO)
CFLAGS = $(if $(filter mps2-an385,$(BOARD)),-O2,-Os)
STRICT = -std=c99 -Wall -Wextra -pedantic -Werror

# The settings may differ from call to call, and a build takes a moment, so it is always done anew.
.PHONY: all run panel update clean

all:
	@mkdir -p "$(BUILD)"
	$(BLOCADE) runtime -o "$(BUILD)/blocade.h"
	$(BLOCADE) "$(PROGRAM)" $(BLOCADE_FLAGS) -t $(TARGET) $(FLAGS_$(TARGET)) --name program \
	    -o "$(BUILD)/program.h"
	$(CC) $(STRICT) $(CFLAGS) $(CPPFLAGS) -DARENA_BYTES=$(ARENA) -DIO_MODE=$(IO_$(IO)) \
	    -I. -I"$(BUILD)" $(BOARD_FLAGS) boards/$(BOARD).c "$(MAIN)" $(SOURCES) \
	    -lgcc -o "$(BUILD)/firmware.elf"

run: all
	$(EMULATOR) "$(BUILD)/firmware.elf" $(EMULATOR_FLAGS)

panel: PROGRAM = panel.lam
panel: SOURCES = panel.c
panel: run

# Sends PROGRAM to the other firmware as a compressed image, and then standard input.
update: MAIN = update.c
update: TARGET = c
update: all
	$(BLOCADE) "$(PROGRAM)" $(BLOCADE_FLAGS) -o "$(BUILD)/program.blocz"
	(cat "$(BUILD)/program.blocz" -; printf '\4') | $(EMULATOR) "$(BUILD)/firmware.elf"

clean:
	rm -rf build
