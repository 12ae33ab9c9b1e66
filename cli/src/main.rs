//! `nrprach`, the command-line tool. `docs/cli.md` is its manual.

mod detect;
mod generate;
mod output;
mod plan;
mod scan;
mod simulate;

use std::{io, process::ExitCode, sync::Arc};

use anyhow::{Context, Result};
use clap::{Parser, Subcommand};
use nrprach_tools::flags;
use signal_hook::consts::{SIGABRT, SIGXFSZ};

use crate::output::Console;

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
    /// Show a cell's format, range, roots, preambles and occasions, or choose one for a range and a speed
    Plan(plan::Arguments),
    /// Write a waveform with chosen preambles, delays, offsets, channel and SNR
    Generate(generate::Arguments),
    /// List the preambles in every occasion of a capture
    #[command(allow_negative_numbers = true)]
    Detect(detect::Arguments),
    /// Find preambles at any time, frequency and root, and say what disagrees with the cell
    #[command(allow_negative_numbers = true)]
    Scan(scan::Arguments),
    /// Measure detection and false alarms against SNR, or at the test points of TS 38.104
    #[command(allow_negative_numbers = true)]
    Simulate(simulate::Arguments),
}

fn run(arguments: Arguments) -> Result<()> {
    // With a handler, a limit on file sizes is a failed write, which is cleaned up, and no death.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    // When memory runs out, the runtime says so and aborts. That is a failure, and no crash.
    signal_hook::flag::register_conditional_shutdown(SIGABRT, 1, Arc::new(true.into()))?;
    let threads = arguments.threads.unwrap_or(0);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.into())
        .build_global()
        .context("too little memory or too many processes to start the threads; lower --threads")?;
    let console = &Console::new(arguments.json);
    let outcome = match &arguments.command {
        Command::Plan(arguments) => plan::run(arguments, console),
        Command::Generate(arguments) => generate::run(arguments, console),
        Command::Detect(arguments) => detect::run(arguments, console),
        Command::Scan(arguments) => scan::run(arguments, console),
        Command::Simulate(arguments) => simulate::run(arguments, console),
    };
    console.flush();
    outcome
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
