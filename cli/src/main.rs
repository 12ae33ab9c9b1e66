//! `nrprach`, the command-line tool. `docs/cli.md` is its manual.

mod output;
mod simulate;

use std::{io, process::ExitCode};

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::output::Style;

/// Plans, generates, detects and diagnoses 5G NR random-access preambles.
#[derive(Parser)]
#[command(name = "nrprach", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object instead of tables
    #[arg(long, global = true, help_heading = "General")]
    json: bool,
    /// Worker threads. Results do not depend on it [default: all cores]
    #[arg(long, global = true, help_heading = "General", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Measure detection and false alarms against SNR, or at the test points of TS 38.104
    Simulate(simulate::Arguments),
}

fn run(arguments: Arguments) -> Result<()> {
    let threads = arguments.threads.unwrap_or(0);
    rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    let style = if arguments.json { Style::Json } else { Style::Text };
    match arguments.command {
        Command::Simulate(arguments) => simulate::run(&arguments, style),
    }
}

fn main() -> ExitCode {
    let Err(error) = run(Arguments::parse()) else { return ExitCode::SUCCESS };
    // A reader that has seen enough, such as `head`, is no failure.
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    output::tell("error", &format!("{error:#}"));
    ExitCode::FAILURE
}
