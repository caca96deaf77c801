//! A spinner for work that takes over a second, on a terminal only.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);

enum Spinner {
    Off,
    Due(Instant),
    Shown(ProgressBar),
}

static SPINNER: Mutex<Spinner> = Mutex::new(Spinner::Off);

fn spinner() -> MutexGuard<'static, Spinner> {
    SPINNER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows `activity` after a second, unless [`stop`] or another `start` comes first.
pub(crate) fn start(activity: impl Into<String>) {
    if !io::stderr().is_terminal() {
        return;
    }
    stop();
    let (started, activity) = (Instant::now(), activity.into());
    *spinner() = Spinner::Due(started);
    // Without a thread there is no spinner, and the work goes on.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(DELAY);
        let mut spinner = spinner();
        if matches!(*spinner, Spinner::Due(due) if due == started) {
            let bar = ProgressBar::new_spinner().with_message(activity).with_elapsed(DELAY);
            if let Ok(style) = ProgressStyle::with_template("{spinner} {msg} ({elapsed})") {
                bar.set_style(style);
            }
            bar.enable_steady_tick(Duration::from_millis(100));
            *spinner = Spinner::Shown(bar);
        }
    });
}

pub(crate) fn stop() {
    if let Spinner::Shown(bar) = std::mem::replace(&mut *spinner(), Spinner::Off) {
        bar.finish_and_clear();
    }
}

/// Runs `print` with the spinner out of its way.
pub(super) fn suspend(print: impl FnOnce()) {
    match &*spinner() {
        Spinner::Shown(bar) => bar.suspend(print),
        _ => print(),
    }
}
