//! Runs commands and takes their time and memory from the kernel.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

/// Times are in seconds.
#[derive(Clone, Copy)]
pub struct Usage {
    pub cpu: f64,
    pub wall: f64,
    pub peak_megabytes: f64,
}

/// A command, and what it must print.
pub struct Job {
    pub command: Command,
    pub expected: Vec<u8>,
}

impl Job {
    pub fn silent(command: Command) -> Job {
        Job { command, expected: Vec::new() }
    }

    pub fn run(&mut self) -> Result<Usage> {
        let Job { command, expected } = self;
        let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
        let started = Instant::now();
        let child = command.spawn().map_err(|error| format!("cannot run {command:?}: {error}"))?;
        // SAFETY: `rusage` is plain numbers, and the child is ours and has not been waited for.
        let (status, usage) = unsafe {
            let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
            if libc::wait4(child.id() as i32, &mut status, 0, &mut usage) < 0 {
                return Err(io::Error::last_os_error().into());
            }
            (status, usage)
        };
        let wall = started.elapsed().as_secs_f64();

        if status != 0 {
            return Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&contents(errors)?)).into());
        }
        if contents(output)? != *expected {
            return Err(format!("{command:?} printed the wrong output").into());
        }
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
        let cpu = seconds(usage.ru_utime) + seconds(usage.ru_stime);
        Ok(Usage { cpu, wall, peak_megabytes: usage.ru_maxrss as f64 / 1024.0 })
    }
}

fn contents(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The least times of each job, and its greatest memory. The jobs take turns, so that a slow spell hurts all alike.
pub fn best_of(runs: u32, jobs: impl IntoIterator<Item = Job>) -> Result<Vec<Usage>> {
    let mut jobs: Vec<_> = jobs.into_iter().collect();
    let mut best = jobs.iter_mut().map(Job::run).collect::<Result<Vec<_>>>()?;
    for _ in 1..runs {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            let Usage { cpu, wall, peak_megabytes } = job.run()?;
            best.cpu = best.cpu.min(cpu);
            best.wall = best.wall.min(wall);
            best.peak_megabytes = best.peak_megabytes.max(peak_megabytes);
        }
    }
    Ok(best)
}
