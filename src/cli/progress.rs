//! A line of progress for work that takes over a second, on a terminal only.
//!
//! It is drawn here because a progress crate links the maths library, which every start would load.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);
const FRAMES: [char; 4] = ['|', '/', '-', '\\'];
const USUAL_COLUMNS: usize = 80;

struct Progress {
    /// When the current activity began. Its thread ends once this changes.
    started: Option<Instant>,
    /// How many columns are on the screen.
    drawn: usize,
}

static PROGRESS: Mutex<Progress> = Mutex::new(Progress { started: None, drawn: 0 });

fn progress() -> MutexGuard<'static, Progress> {
    PROGRESS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Progress {
    /// Overwrites the line and leaves the cursor at its start. An empty text erases it.
    fn draw(&mut self, text: &str) {
        if self.drawn > 0 || !text.is_empty() {
            let _ = io::stderr().write_all(format!("{text:0$}\r", self.drawn).as_bytes());
        }
        self.drawn = text.len();
    }
}

/// The text in printable ASCII and short of the last column, since a wrapped line cannot be erased.
fn fit(text: &str, columns: usize) -> String {
    let printable = |letter: char| if matches!(letter, ' '..='~') { letter } else { '?' };
    text.chars().map(printable).take(columns.saturating_sub(1)).collect()
}

/// Shows `activity` after a second, unless [`stop`] or another `start` comes first.
pub(super) fn start(activity: impl Into<String>) {
    if !io::stderr().is_terminal() {
        return;
    }
    stop();
    let (started, activity) = (Instant::now(), activity.into());
    progress().started = Some(started);
    // Without a thread nothing is shown, and the work goes on.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(DELAY);
        for frame in FRAMES.into_iter().cycle() {
            let columns = terminal_size::terminal_size_of(io::stderr())
                .map_or(USUAL_COLUMNS, |(width, _)| width.0.into());
            let text = format!("{frame} {activity} ({} s)", started.elapsed().as_secs());
            match &mut *progress() {
                progress if progress.started == Some(started) => {
                    progress.draw(&fit(&text, columns))
                }
                _ => return,
            }
            thread::sleep(TICK);
        }
    });
}

pub(super) fn stop() {
    let mut progress = progress();
    progress.started = None;
    progress.draw("");
}

/// Runs `print` with the line out of its way.
pub(super) fn suspend(print: impl FnOnce()) {
    let mut progress = progress();
    progress.draw("");
    print();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_neither_wraps_nor_moves_the_cursor() {
        assert_eq!(fit("reading é\n\x1b[2J.lam", 80), "reading ???[2J.lam");
        assert_eq!(fit("compiling to blc", 10), "compiling");
        assert_eq!(fit("compiling", 0), "");
    }
}
