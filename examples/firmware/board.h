/* What the firmware needs from a board. Each file in boards/ supplies it for one. */
#ifndef BOARD_H
#define BOARD_H

void board_start(void);

/* These wait for the UART. */
void board_send(unsigned char byte);
unsigned char board_receive(void);

/* Ends an emulator, and restarts or halts a real board. */
void board_stop(void);

#endif
