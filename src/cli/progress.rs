//! A line on the terminal that says what a slow compilation is doing.

use crate::driver::Stage;
use std::io::Write;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

const SILENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";

pub struct Progress(Mutex<Stage>);

impl Progress {
    /// The line is gone when this returns.
    pub fn shown_during<T>(
        terminal: Option<impl Write + Send>,
        work: impl FnOnce(&Progress) -> T,
    ) -> T {
        let progress = Progress(Mutex::new(Stage::Reading));
        thread::scope(|scope| {
            let (_working, finished) = mpsc::channel();
            if let Some(terminal) = terminal {
                scope.spawn(|| progress.draw_until(finished, terminal));
            }
            work(&progress)
        })
    }

    pub fn set(&self, stage: Stage) {
        *self.0.lock().expect("no holder panics") = stage;
    }

    fn draw_until(&self, finished: Receiver<()>, mut terminal: impl Write) {
        let mut draw =
            |line: &str| _ = terminal.write_all(format!("{CLEAR_LINE}{line}").as_bytes());
        let started = Instant::now();
        let still_working = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if !still_working(SILENCE) {
            return;
        }
        while still_working(REFRESH) {
            let stage = *self.0.lock().expect("no holder panics");
            draw(&format!("{} s: {}", started.elapsed().as_secs(), describe(stage)));
        }
        draw("");
    }
}

fn describe(stage: Stage) -> String {
    match stage {
        Stage::Reading => "reading".into(),
        Stage::Optimising => "optimising".into(),
        Stage::Generating { done, total } => {
            format!("generating code, {done} of {total} functions")
        }
        Stage::Linking => "linking".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::{self, Read};

    #[test]
    fn slow_work_shows_its_stage_and_then_clears_the_line() {
        let (mut screen, terminal) = io::pipe().unwrap();
        Progress::shown_during(Some(terminal), |progress| {
            progress.set(Stage::Generating { done: 3, total: 7 });
            screen.read_exact(&mut [0]).unwrap();
        });
        let shown = io::read_to_string(screen).unwrap();
        assert!(shown.ends_with(&format!(" s: generating code, 3 of 7 functions{CLEAR_LINE}")));
    }
}
