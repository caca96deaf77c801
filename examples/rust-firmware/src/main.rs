//! A micro:bit that runs `checksum.lam`, with the UART for its input and output.

#![no_std]
#![no_main]

mod board;
mod checksum {
    include!(concat!(env!("OUT_DIR"), "/checksum.rs"));
}

use core::fmt::{self, Write};

use board::Board;
use checksum::{Externs, Machine, Status};

const CTRL_D: u8 = 4;

/// The program calls Rust.
impl Externs for Board {
    fn led(&mut self, on: u32) -> u32 {
        self.set_led(on != 0);
        on
    }
}

fn main(board: &mut Board) -> fmt::Result {
    let mut arena = [0; Machine::words(2048)];
    let mut machine = Machine::new(&mut arena);

    // Rust calls the program.
    let step = |crc, &byte| checksum::crc8(&mut machine, 1000, crc, u32::from(byte));
    match b"123456789".iter().try_fold(0, step) {
        Ok(crc) => writeln!(board, "[self-test {crc}; type lines, then Ctrl-D]")?,
        Err(error) => return writeln!(board, "[{error}]"),
    }

    machine.restart();
    loop {
        match machine.run(1000, board) {
            Status::Working => {} // The main loop's other work goes here.
            Status::Output(byte) => board.send(byte),
            Status::NeedsInput => {
                machine.input(Some(board.receive()).filter(|&byte| byte != CTRL_D));
            }
            Status::Done => return writeln!(board, "[done]"),
            failure => return writeln!(board, "[{failure:?}]"),
        }
    }
}
