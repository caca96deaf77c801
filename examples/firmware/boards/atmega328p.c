/* The Arduino Uno's ATmega328P at 16 MHz. avr-libc has its start-up and its linker script. */

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "board.h"

void board_start(void) {
    UBRR0 = 16000000UL / 16 / 38400 - 1;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
}

void board_send(unsigned char byte) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

unsigned char board_receive(void) {
#ifdef TYPED
    /* simavr has no keyboard, so this stands in for one: the text, and then Ctrl-D. */
    static const char *typed = TYPED "\4";
    return (unsigned char)*typed++;
#else
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
#endif
}

void board_stop(void) {
    cli();
    sleep_mode();
}
