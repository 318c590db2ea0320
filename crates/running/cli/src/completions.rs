//! `completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::failure::{Exit, Outcome};
use crate::{Arguments, console, json};

#[derive(Args)]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        // clap_complete panics if a write fails, so it never sees standard output.
        let mut script = Vec::new();
        let mut program = Arguments::command();
        clap_complete::generate(self.shell, &mut program, "depotwise", &mut script);
        let script = String::from_utf8_lossy(&script);
        console::print(&script);
        json::put("shell", self.shell.to_string());
        json::put("script", script);
        Ok(Exit::Done)
    }
}
