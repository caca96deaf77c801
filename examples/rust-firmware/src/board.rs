//! The BBC micro:bit v1, without a crate: start-up, the UART and the LED at the top left.

use core::{fmt, panic::PanicInfo, ptr};

/// The address of a register of the nRF51822.
#[derive(Clone, Copy)]
struct Register(usize);

const START_RX: Register = Register(0x4000_2000);
const START_TX: Register = Register(0x4000_2008);
const RX_READY: Register = Register(0x4000_2108);
const TX_READY: Register = Register(0x4000_211c);
const ENABLE: Register = Register(0x4000_2500);
const TX_PIN: Register = Register(0x4000_250c);
const RX_PIN: Register = Register(0x4000_2514);
const RX_DATA: Register = Register(0x4000_2518);
const TX_DATA: Register = Register(0x4000_251c);
const BAUD_RATE: Register = Register(0x4000_2524);
const PIN_LEVELS: Register = Register(0x5000_0504);
const MAKE_OUTPUTS: Register = Register(0x5000_0518);
const AIRCR: Register = Register(0xe000_ed0c);

const LED_ROW: u32 = 1 << 13;
const LED_COLUMN: u32 = 1 << 4;

impl Register {
    fn read(self) -> u32 {
        // SAFETY: it is one of the registers above, which alias no memory.
        unsafe { ptr::read_volatile(self.0 as *const u32) }
    }

    fn write(self, value: u32) {
        // SAFETY: as above.
        unsafe { ptr::write_volatile(self.0 as *mut u32, value) }
    }
}

pub struct Board(());

impl Board {
    pub fn send(&mut self, byte: u8) {
        TX_READY.write(0);
        TX_DATA.write(byte.into());
        while TX_READY.read() == 0 {}
    }

    pub fn receive(&mut self) -> u8 {
        while RX_READY.read() == 0 {}
        RX_READY.write(0);
        RX_DATA.read() as u8
    }

    pub fn set_led(&mut self, is_on: bool) {
        PIN_LEVELS.write(if is_on { LED_ROW } else { 0 });
    }
}

impl fmt::Write for Board {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.bytes().for_each(|byte| self.send(byte));
        Ok(())
    }
}

#[used]
#[unsafe(link_section = ".vectors")]
static VECTORS: [extern "C" fn() -> !; 3] = [reset, stop, stop];

#[unsafe(no_mangle)]
extern "C" fn reset() -> ! {
    TX_PIN.write(24);
    RX_PIN.write(25);
    BAUD_RATE.write(0x01d7_e000); // 115,200
    ENABLE.write(4);
    START_TX.write(1);
    START_RX.write(1);
    MAKE_OUTPUTS.write(LED_ROW | LED_COLUMN);
    _ = crate::main(&mut Board(()));
    stop()
}

/// Resets the board, at which the emulator exits.
extern "C" fn stop() -> ! {
    loop {
        AIRCR.write(0x05fa_0004);
    }
}

#[panic_handler]
fn panic(_: &PanicInfo<'_>) -> ! {
    stop()
}
