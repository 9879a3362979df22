//! Signs of life on standard error. indicatif draws nothing unless that is a terminal, and clears up when dropped.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TICK: Duration = Duration::from_millis(120);

fn started(bar: ProgressBar, template: &str, message: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is fixed");
    let bar = bar.with_style(style.tick_chars("|/-\\ ").progress_chars("=> "));
    let bar = bar.with_message(message).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.tick();
        bar.enable_steady_tick(TICK);
    }
    bar
}

/// For work of unknown length.
pub fn spinner(message: &'static str) -> ProgressBar {
    started(ProgressBar::new_spinner(), "{spinner} {msg} {elapsed}", message)
}

pub fn bar(message: &'static str, steps: usize) -> ProgressBar {
    started(ProgressBar::new(steps as u64), "{msg} [{wide_bar}] {pos}/{len}, {eta} left", message)
}
