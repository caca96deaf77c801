//! `count.c` in Rust, for the MPS2. "settings.rs" has the input and the sizes.

#![no_std]
#![no_main]

mod program;

use program::{Machine, Status};

include!("settings.rs");

const UART: *mut u32 = 0x4000_4000_usize as _;
const SYSTICK: *mut u32 = 0xe000_e010_usize as _;
const AIRCR: *mut u32 = 0xe000_ed0c_usize as _;
const MAX_TICKS: u32 = 0xff_ffff;

// The linker script names the top of the stack.
core::arch::global_asm!(".section .vectors, \"a\"", ".word stack_top, reset, stop, stop");

#[unsafe(no_mangle)]
extern "C" fn reset() -> ! {
    let (mut arena, mut output) = ([0xa5a5; Machine::words(ARENA_BYTES)], [0; OUTPUT_BYTES]);
    count(core::hint::black_box(&mut arena), &mut output)
}

/// Apart from the arrays, which would put its variables out of the reach of short loads.
#[inline(never)]
fn count(arena: &mut [program::Word], output: &mut [u8]) -> ! {
    let (mut input, mut sent, mut ticks, mut longest) = (INPUT.iter().copied(), 0, 0u64, 0);
    unsafe {
        UART.add(2).write_volatile(3);
        SYSTICK.add(1).write_volatile(MAX_TICKS);
        SYSTICK.write_volatile(5);
    }
    send(b"[counting]\n");
    let countdown = || unsafe { SYSTICK.add(2).read_volatile() };
    let mut start = countdown();
    let mut machine = Machine::new(arena);
    while let Some(place) = output.get_mut(sent) {
        let status = machine.run(STEPS);
        match status {
            Status::Output(byte) => (*place, sent) = (byte, sent + 1),
            Status::NeedsInput => _ = machine.input(input.next()),
            Status::Working => {}
            _ => break,
        }
        let call = start.wrapping_sub(countdown()) & MAX_TICKS;
        start = start.wrapping_sub(call);
        ticks += u64::from(call);
        longest = longest.max(call);
    }
    send(output.get(..sent).unwrap_or_default());
    send(b"\n[");
    send_number((ticks >> 4) as u32);
    send(b" ");
    send_number(longest);
    send(b"]\n");
    stop()
}

fn send(bytes: &[u8]) {
    for &byte in bytes {
        unsafe {
            UART.write_volatile(byte.into());
            while UART.add(1).read_volatile() & 1 != 0 {}
        }
    }
}

fn send_number(number: u32) {
    if number >= 10 {
        send_number(number / 10);
    }
    send(&[b'0' + (number % 10) as u8]);
}

#[unsafe(no_mangle)]
extern "C" fn stop() -> ! {
    loop {
        unsafe { AIRCR.write_volatile(0x05fa_0004) };
    }
}

/// The firmware links only if nothing can panic.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn something_can_panic() -> !;
    }
    something_can_panic()
}
