//! The micro:bit example, with its button pressed and its LED read through QEMU's qtest protocol.

use std::io::{BufRead, BufReader, Lines, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Stdio;

use crate::emulator::{CTRL_D, make, output_of};

struct Pins(UnixStream, Lines<BufReader<UnixStream>>);

impl Pins {
    fn ask(&mut self, command: &str) -> String {
        writeln!(self.0, "{command}").unwrap();
        let answer = self.1.next().unwrap().unwrap();
        answer.strip_prefix("OK").unwrap_or_else(|| panic!("{command}: {answer}")).to_owned()
    }

    fn press(&mut self, is_down: bool) {
        self.ask(&format!("set_irq_in /machine/nrf51 unnamed-gpio-in 17 {}", u8::from(!is_down)));
    }

    fn is_lit(&mut self) -> bool {
        u64::from_str_radix(&self.ask("readl 0x50000504")[3..], 16).unwrap() >> 13 & 1 == 1
    }
}

#[test]
#[ignore = "needs an ARM compiler and QEMU"]
fn the_panel_follows_its_button_and_answers_commands() {
    let folder = tempfile::tempdir().unwrap();
    let build = ["PROGRAM=panel.lam", "SOURCES=panel.c", "ARENA=1024"];
    output_of(make("microbit", folder.path()).args(build));
    let socket = folder.path().join("qtest");
    let listener = UnixListener::bind(&socket).unwrap();
    let flags =
        format!("EMULATOR_FLAGS=-accel tcg -qtest unix:{} -qtest-log none", socket.display());
    let mut make = make("microbit", folder.path());
    make.args(["panel", "ARENA=1024", &flags]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut qemu = make.spawn().unwrap();
    let stream = listener.accept().unwrap().0;
    let mut pins = Pins(stream.try_clone().unwrap(), BufReader::new(stream).lines());
    let (mut keys, sent) = (qemu.stdin.take().unwrap(), qemu.stdout.take().unwrap());
    let mut lines = BufReader::new(sent).lines().map(Result::unwrap).skip(1);
    // Each key takes one turn of the program's loop, which makes keys its clock.
    let mut say = |text: &str, answers: usize| {
        keys.write_all(text.as_bytes()).unwrap();
        lines.by_ref().take(answers).collect::<Vec<_>>()
    };
    let long = format!("{}?", " ".repeat(25));

    assert_eq!((say("1?", 2), pins.is_lit()), (vec!["on".into(), "presses: 0".into()], true));
    assert_eq!((say("0?", 2), pins.is_lit()), (vec!["off".into(), "presses: 0".into()], false));
    for presses in 1..=3 {
        pins.press(true);
        assert_eq!(say(&long, 2), ["pressed", &format!("presses: {presses}")]);
        assert_eq!(pins.is_lit(), presses % 2 == 1);
        pins.press(false);
        assert_eq!(say(&long, 1), [format!("presses: {presses}")]);
    }
    assert_eq!(say(&char::from(CTRL_D).to_string(), 2), ["", "[done]"]);
    assert!(qemu.wait().unwrap().success());
}
