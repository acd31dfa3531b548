//! The file in which `perf` looks for the names of code that was generated at run time.

use std::{fs, process};

use super::{Result, io_failure};
use crate::backend::Loaded;

pub fn write(loaded: &Loaded) -> Result<()> {
    let mut text = String::new();
    for function in loaded.functions() {
        text += &format!("{:x} {:x} {}\n", function.address, function.size, function.name);
    }
    let path = format!("/tmp/perf-{}.map", process::id());
    fs::write(&path, text).map_err(|error| io_failure(format_args!("write {path}"), &error))
}
